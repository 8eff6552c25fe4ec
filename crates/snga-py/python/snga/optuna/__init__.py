"""snga as an Optuna sampler: `optuna.create_study(sampler=snga.optuna.Sampler())`."""

try:
    from ._sampler import Sampler
except ModuleNotFoundError as error:
    if error.name == "optuna":
        error.add_note("snga.optuna needs Optuna: pip install optuna")
    raise

__all__ = ["Sampler"]

Sampler.__module__ = __name__
