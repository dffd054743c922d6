"""Kinds of value that workout files share."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field


def in_order(span: tuple[Any, Any]) -> tuple[Any, Any]:
    if span[0] > span[1]:
        raise ValueError(f"write the smaller number first, as in [{span[1]}, {span[0]}].")
    return span


Count = Annotated[int, Field(ge=0, le=240)]
Positive = Annotated[int, Field(ge=1, le=240)]
Share = Annotated[float, Field(ge=0, le=1)]
Range = Annotated[tuple[Positive, Positive], AfterValidator(in_order)]
