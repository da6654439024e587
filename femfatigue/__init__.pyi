from .cases.running import run_case as run_case
from .errors import FemFatigueError as FemFatigueError
from .errors import InputError as InputError
from .errors import SolveError as SolveError
from .report.output import save_result as save_result
from .version import __version__ as __version__
