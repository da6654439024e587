"""The words that headings of stresses and cycles are made of. A heading with any other is not understood.

Each pattern matches whole words in lower case, with single spaces between them.
"""

_S = r"(?:s|σ|sig|sigma|τ|tau|f|ε|eps|epsilon)"
_PERIOD = (
    r"(?:years?|yrs?|y|a|annum|jahr|months?|weeks?|days?|hours?|h|blocks?|pass|flights?|km|life(?:time)?)"
)

# Earlier terms take their words first.
TERMS = {
    "phrase": rf"(?:constant|variable) amplitude|(?:1 )?(?:per|pro|in|over|for|/) (?:\d+ )?{_PERIOD}|"
    r"\d+ (?:years?|yrs?)|(?:full|whole) (?:and |\+ )?half|incl(?:uding)? half|0\.5 (?:for )?half|"
    rf"(?:or |/ )?run ?outs?|von mises|per (?!cent|mill|thou|hund|sec)[a-z]{{3,}}|(?:at )?r = [\d.]+|"
    rf"(?:= )?{_S}? ?max − {_S}? ?min",
    "range": rf"(?:peak|pk|p) (?:to )?(?:peak|pk|p|valley)|(?:double|doppel|2) (?:stress )?amplitude|"
    rf"2 ?{_S} ?a|ranges?|rango|rng|(?:schwing)?breite|범위|範囲|范围|[eé]tendue|"
    rf"(?:δ|delta|d) ?(?:{_S}|stress)|{_S} ?r",
    "amplitude": rf"amplitudes?|ampl?|alternating|alt|ausschlag|진폭|振幅|±|{_S} ?(?:a|alt|amp)",
    "half": r"half|semi|demi|halbe?|/ 2",
    "max": rf"max(?:imum|imal)?|peak|upper|ober|최대|{_S} ?(?:max|o)",
    "min": rf"min(?:imum|imal)?|valley|trough|lower|unter|최소|{_S} ?min",
    "mean": rf"mean|average|avg|mittel(?:wert)?|평균|{_S} ?(?:m|mean)",
    "ratio": r"ratio|r|verh(?:ä|ae)ltnis|비",
    "cumulative": r"cum(?:ulat\w+)?|accumulated|exceed\w*|summen\w*|누적",
    "life": r"endurance|n ?f",
    "failure": r"fail(?:ure|ed)?|fracture|rupture|break|bruch|allow\w*|permissible|파단|파괴",
    "reversals": r"reversals?|2 ?n ?f?",
    "cycles": r"cycles?|cyc|zyklen(?:zahl)?|(?:last|schwing)(?:spiel|wechsel)(?:e|zahl)?|반복수?|횟수|회수|"
    r"사이클|repetitions?|ciclos|cicli|n ?(?:i|\d|cycles|cyc)?",
    "count": r"counts?|occurr?[ae]nces?|frequency|qty|quantity|anzahl|h(?:ä|ae)ufigkeit|^number$",
    "duration": r"life(?:time)?|lives|수명|lebensdauer",
    "strain": r"strains?|dehnungs?|변형률|ε",
    "stress": r"stress(?:es)?|spannung(?:s|en)?|응력|応力|应力|contraintes?|[sσ]i?|sigma|τ|tau|load",
    "class": r"bins?|class|edge|bound(?:ary)?|limit",
    "from": r"^from|from$|^von",
    "to": r"^to|to$|^nach",
}

# These say where or how a stress was found, and leave its size as it is.
OF_STRESS = (
    r"nominal|nom|nenn|공칭|applied|local|structural|struktur|geometric|hot|spot|hotspot|hs|hss|notch|kerb|"
    r"effective|eff|equivalent|eq|eqv|principal|normal|shear|axial|bending|membrane|direct|net|gross|section|"
    r"tensile|longitudinal|transverse|measured|calculated|design|test|fatigue|rainflow|level|value|mid|"
    r"midpoint|centre|center|total|weld|toe|root|throat|plate|flange|web|deck|girder|beam|bolt|detail|joint|"
    r"top|bottom|left|right|inner|outer|north|south|east|west|gauge|gage|sensor|channel|ch|sg|node|element|"
    r"point|specimen|raw|filtered|mises|x|y|z|xx|yy|zz|xy|i|at|in|of|on|the|de|[a-z]+\d+|\d+"
)
OF_CYCLES = (
    r"number|numbers|num|no|nr|nb|zahl|수|of|to|at|the|in|until|bis|zum|der|de|nombre|total|applied|actual|"
    r"design|service|expected|annual|yearly|daily|counted|rainflow|full|whole|fatigue|피로|test|tested|"
    r"measured|observed|experimental|exp|endured|reached|completed|end|final|through|crack|initiation|ni|block|level"
)
# With one of these, a column that names a range holds something else.
NOT_A_STRESS = (
    r"log\d*|lg|ln|rms|std|dev\w*|normali[sz]ed|norm|rel|relative|factor|fraction|share|percent\w*|scaled|"
    r"squared?|cubed?|twice|double|times|quarter|tenths?|hundreds?|yield|fy|uts|ultimate|residual|strength|"
    r"threshold|damage|intensity|k|temp\w*|time|force|moment|disp\w*|stroke|speed|error|index|id|[/^*%×]"
)
MULTIPLES = {
    1e3: r"k|kilo|thousands?|tausend|tsd|천|000s?",
    1e6: r"mega|millions?|millionen|mio|mill|mln|백만",
    1e9: r"giga|billions?",
}
# What a title or a comment may say of columns whose own headings do not.
TITLE_OF_AMPLITUDES = (
    r"(?<!constant.)(?<!variable.)amplitude|alternating|(?:half|semi).?range|"
    r"\b(?:peak|max\w*) stress|\bsa\b|σa"
)
TITLE_OF_MULTIPLES = (
    r"(?<!\d)(?<!\d )(?:\b(?:thousands|millions)\b|\b(?:kilo|mega|k).?cycles|(?:\bx|×) ?(?:1000\b|10\^\d))"
)
# The first parts of words that are written as one, such as "kilocycles" and "Spannungsschwingbreite".
PREFIXES = (
    r"stress(?!es\b)|strain|spannungs|dehnungs|nenn|struktur|kerb|ober|unter|mittel(?!wert)|doppel|bruch|"
    r"kilo|mega|giga|half|semi|k(?=cyc)|(?:max|min|mean)(?=str)|num(?=cyc)"
)
SYLLABLES = (
    r"응력|범위|진폭|최대|최소|평균|누적|파단|파괴|반복|횟수|수명|공칭|피로|사이클|변형률|"
    r"応力|应力|範囲|范围|振幅"
)
