"""The words by which headings, units and actions are recognised, in the languages that plants often use.

Patterns match folded text: lower case, without accents.
"""

import re
import unicodedata
from enum import IntEnum
from functools import lru_cache


def fold(text: str) -> str:
    """ "Grubość_Ściany" and "wallThickness" become "grubosc sciany" and "wall thickness"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", text[:200]).casefold().replace("ł", "l")
    plain = "".join(each for each in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(each))
    return " ".join(unicodedata.normalize("NFC", plain).split())


def _words(whole: str, parts: str = "") -> re.Pattern[str]:
    """Matches any of `whole` as a word, or any of `parts` anywhere."""
    return re.compile("|".join([rf"(?<![^\W\d])(?:{'|'.join(whole.split())})(?![^\W\d])", *parts.split()]))


DATE_WORDS = _words(
    "dates? dated data dato fecha datum tarih when stamp pvm", "datum timestamp datetime дата 日期 日付 날짜"
)
TIME_WORDS = _words(
    "t age alter edad eta tijd tid czas cas ido aika elapsed runtime uptime usage mileage odometer",
    "time zeit temps tiempo tempo laufleist время наработ 时间 時間 시간",
)
ASSET_WORDS = _words(
    "assets? units? id tag serial sn s/n items? machines? equipment specimens? samples? devices? components? "
    "parts? pumps? name engine vehicle pipe bearing liner laser location point cml tml equipo activo "
    "unidad unidade unite unita ativo actif bomba pompe pompa einheit probe teil objekt obiekt eenheid enhet",
    "anlage maschine gerat pumpe bauteil equipement equipamento maquina macchina impianto urzadz maszyn "
    "zarizeni seriennummer оборудован агрегат объект насос 设备 設備 설비",
)
READING_WORDS = _words(
    "wear readings? levels? values? measure measurements? measured thickness wall depth degradation increase "
    "loss crack length clearance gap diameter vibration corrosion result wert valeur valor valore "
    "usure usura mesure misura medida medicion medicao lectura leitura niveau nivel stand "
    "dikte waarde pomiar odczyt",
    "verschlei messwert messung dicke wandstarke tiefe abnutz abrieb epaisseur espesor espessura spessore "
    "desgaste slijtage slitage zuzyc grubosc opotreb tloustka hodnota "
    "износ толщин показан значени 磨损 摩耗 厚 마모",
)
THICKNESS_WORDS = _words(
    "thickness remaining", "dicke wandstarke epaisseur espesor espessura spessore grubosc толщин"
)
ACTION_WORDS = _words(
    "actions? events? maintenance repairs? repaired replaced replacement renewed renewal work activity "
    "accion acao azione actie akcja",
    "aktion massnahme ereignis wartung tatigkeit intervent evenement evento "
    "czynnosc zdarzenie действие событие",
)
AFTER_WORDS = _words("after post nach nachher apres despues depois dopo после", "as.left")
ASIDE_WORDS = _words(
    "temp load grams? kg cost price pressure speed rpm humidity limit threshold nominal tolerance rate row "
    "index no nr inspector operator technician by comments? notes? remarks? total mean average eur usd",
    "°[cf] temperatur kosten druck prufer bemerk kommentar grenz",
)
SUMMARY_WORDS = re.compile(
    r"(?:(?:grand |sub)?totale?|sum|summe|gesamt|mean|average|avg|mittel(?:wert)?|moyenne|media|median|"
    r"min(?:imum)?|max(?:imum)?|count|std ?dev|итого)\W*"
)

_TIME_UNITS = {
    "megacycle": _words("megacycles?"),
    "kilocycle": _words("kilocycles?"),
    "cycle": _words("cycles? ciclos? cicli cykle?", "zykl цикл"),
    "hour": _words(
        "h hrs? hours? std bh heures? horas? ore uur uren timmar timer ч", "stunde godzin hodin час 小时"
    ),
    "day": _words(
        "d days? tage? tagen jours? dias? giorni giorno dagen dagar dni dny сут",
        "betriebstage дни днеи сутки 天",
    ),
    "week": _words("wks? weeks? kw wochen? semaines? semanas? settiman[ae] weken", "tygod недел"),
    "month": _words("mo months? monate?n? mois mes meses mesi maanden", "miesi месяц"),
    "quarter": _words("quarters?"),
    "year": _words("y yrs? years? jahre?n? ans? annees? anos? anni anno jaar jaren lata? rok лет годы?"),
    "minute": _words("mins? minutes? minuten"),
    "second": _words("s secs? seconds? sekunden"),
    "km": _words("km kilomet(?:er|re)s?"),
    "mile": _words("miles?"),
    "period": _words("periods?"),
    "shift": _words("shifts?"),
}
# Each unit of length, with its size in millimetres.
_LENGTHS = {
    "mm": (_words("mm millimet(?:er|re)s? мм"), 1.0),
    "µm": (_words("μm um microns? micromet(?:er|re)s? мкм"), 1e-3),
    "cm": (_words("cm см"), 10.0),
    "in": (re.compile(r"\binch(?:es)?\b|\bin\W*$"), 25.4),
    "mil": (_words("mils? thou"), 0.0254),
    "m": (re.compile(r"^m$|[(\[]m[)\]]"), 1e3),
}
_BRACKETED = re.compile(r"[(\[]\s*([^()\[\]]{1,12}?)\s*[)\]]")


def time_unit_in(text: str) -> str:
    """ "hour" for "Betriebsstunden" or "t [h]"; "" if no unit is named."""
    whole = fold(text)
    for part in (*map(fold, _BRACKETED.findall(text[:200])), whole):
        for unit, pattern in _TIME_UNITS.items():
            # "Pump D" is not in days, nor a column "y" in years.
            if (found := pattern.search(part)) and (
                len(found[0]) > 1 or part != whole or part == "h" or TIME_WORDS.search(part)
            ):
                return unit
    return ""


def level_unit_in(text: str) -> str:
    """ "mm" for "Wanddicke in mm"; otherwise whatever stands in brackets, or ""."""
    bracketed = _BRACKETED.findall(text[:200])
    if bracketed and re.search(r"[/²³]", bracketed[-1]):
        return str(bracketed[-1])
    folded = fold(text)
    length = next((unit for unit, (pattern, _) in _LENGTHS.items() if pattern.search(folded)), "")
    return length or ("%" if "%" in text or "percent" in folded else bracketed[-1] if bracketed else "")


def millimetres_in(unit: str) -> float | None:
    """The size of a unit of length, or None for any other unit."""
    return next((size for pattern, size in _LENGTHS.values() if pattern.fullmatch(fold(unit))), None)


class Mark(IntEnum):
    """What a row says was done. `UNKNOWN` is an entry that no word here explains."""

    NONE = 0
    UNKNOWN = 1
    IMPERFECT = 2
    RENEWAL = 3


_NOT_DONE = _words(
    "no not none non nein kein[e]? nicht sans sin nie brak false 0 n na n/a due planned recommended needed "
    "required next soon deferred postponed pending order ordered to",
)
_ROUTINE = _words(
    "ok good normal routine -+ readings? check(?:ed)?",
    "inspe measur messung pruf kontrol control pomiar осмотр",
)
_PARTIAL = _words("imperfect partial minor", "imparfait imperfe teilweise")
_RENEWAL = _words(
    "new neu[e]? neuf nuevo nuovo novo perfect corrective swap(?:ped)? changed exchanged? fitted",
    "replac renew overhaul install relin tausch ersetz ersatz erneuer wechsel remplac reemplaz sustitu "
    "substitu sostitu cambi troca vervang wymian wymien vymen замен 更换 交換 교체",
)
_REPAIR = _words(
    "fix(?:ed)?",
    "repair repar ripara weld patch refurb recoat regr[io]u?nd rebuil rework instandsetz schweiss napraw "
    "oprav ремонт 修理 维修",
)
_YES = re.compile(r"x|y|yes|true|1|1\.0|ja|oui|si|sim|tak|да|✓|✔")


@lru_cache(maxsize=4096)
def mark_of(entry: str, heading: str = "") -> Mark:
    """A tick under a heading such as "Replaced" means what the heading says."""
    text = fold(entry)
    if _YES.fullmatch(text):
        return max(mark_of(heading), Mark.UNKNOWN)
    if not text or _NOT_DONE.search(re.sub(r"due to|\bno\.? ?\d+|(?<=ed) to\b|\d[\d.,]+", "", text)):
        return Mark.NONE
    for pattern, mark in ((_PARTIAL, Mark.IMPERFECT), (_RENEWAL, Mark.RENEWAL), (_REPAIR, Mark.IMPERFECT)):
        if pattern.search(text):
            return mark
    return Mark.NONE if _ROUTINE.search(text) else Mark.UNKNOWN
