"""DNV-RP-C203, October 2024. It has its own curves; its tables and rules are taken to be those of 2016."""

from femfatigue.codes.dnv_2016 import Dnv2016


class Dnv2024(Dnv2016):
    name = "dnv-2024"
    title = "DNV-RP-C203 (2024)"


CODE = Dnv2024()
