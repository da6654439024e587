from femfatigue import SNCurve
from femfatigue import extend as ff

YARD = ff.CurveFamily("Example curves", {"A": SNCurve.from_strength(170, slopes=[3, 5], knees=[1e7])})
CURVES = {"yard": YARD}
