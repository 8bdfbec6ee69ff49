"""A long list of one model, kept in columns: a model takes a kilobyte and several microseconds to make."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, Generic, TypeVar, get_args

from pydantic import GetCoreSchemaHandler, TypeAdapter, ValidationError, ValidatorFunctionWrapHandler
from pydantic_core import CoreSchema, core_schema

from rangr.base.json_models import Model

Row = TypeVar("Row", bound=Model)

_LONG = 100  # rows


class Table(Generic[Row]):
    """A list of models, by column. No rule of the model may span fields, since each value is checked by itself."""

    def __init__(self, model: type[Row], columns: dict[str, Sequence[Any]]) -> None:
        self._model = model
        self.columns = columns
        self._rows: list[Row] | None = None

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __iter__(self) -> Iterator[Row]:
        if self._rows is None:
            rows = zip(*self.columns.values(), strict=True)
            make: Any = self._model.model_construct
            self._rows = [make(**dict(zip(self.columns, row, strict=True))) for row in rows]
        return iter(self._rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self.columns == other.columns

    __hash__ = None  # type: ignore[assignment]

    @classmethod
    def __get_pydantic_core_schema__(cls, source: object, handler: GetCoreSchemaHandler) -> CoreSchema:
        (model,) = get_args(source)

        def validate(value: object, one_by_one: ValidatorFunctionWrapHandler) -> Table[Any]:
            if columns := _valid_columns(model, value):
                return cls(model, columns)
            rows = one_by_one(value)  # which also says exactly what is wrong
            return cls(model, {name: [getattr(row, name) for row in rows] for name in model.model_fields})

        rows = core_schema.list_schema(handler.generate_schema(model), strict=True)
        as_list = core_schema.plain_serializer_function_ser_schema(list, return_schema=rows)
        return core_schema.no_info_wrap_validator_function(validate, rows, serialization=as_list)


def _valid_columns(model: type[Model], rows: Any) -> dict[str, Sequence[Any]] | None:
    if not isinstance(rows, list) or len(rows) < _LONG or set(map(type, rows)) != {dict}:
        return None
    if not set().union(*rows) <= {field.alias for field in model.model_fields.values()}:
        return None
    with suppress(ValidationError, TypeError):
        return {name: _column(model, name, rows) for name in model.model_fields}
    return None


def _column(model: type[Model], name: str, rows: list[dict[str | None, object]]) -> list[object]:
    alias, default = model.model_fields[name].alias, model.model_fields[name].default
    given = [row.get(alias, default) for row in rows]
    if bool in set(map(type, given)):
        raise TypeError("a set cannot tell true from 1")
    distinct = list(set(given))
    valid = dict(zip(distinct, _checker(model, name).validate_python(distinct), strict=True))
    return list(map(valid.__getitem__, given))


@cache
def _checker(model: type[Model], name: str) -> TypeAdapter[list[object]]:
    annotation = model.model_fields[name].rebuild_annotation()
    return TypeAdapter(list[annotation], config={"strict": True, "allow_inf_nan": False})  # type: ignore[valid-type]
