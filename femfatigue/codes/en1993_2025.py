"""EN 1993-1-9:2025. Its rules are taken to be those of 2005, where they are not known to differ."""

from femfatigue.codes.en1993_2005 import Eurocode2005


class Eurocode2025(Eurocode2005):
    """Its curves differ from those of 2005 below category 71, and for unwelded details."""


CODE = Eurocode2025()
