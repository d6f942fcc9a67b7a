"""From a spreadsheet of readings to a fitted wear process.

sheets → layout → readings → history → fitting → applying
"""
