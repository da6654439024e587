import numpy as np

from femfatigue import extend as ff


def read(field, site, settings, density):
    point = site.position + site.directions(np.zeros(1))  # a unit vector along the bisector
    return ff.PathReading.take(field, point[None], weights=np.ones(1))


ONE_MILLIMETRE = ff.Method(read, curve="iiw-hot-spot:100", describe=lambda settings: "σ1 at 1 mm")
METHODS = {"one_millimetre": ONE_MILLIMETRE}
