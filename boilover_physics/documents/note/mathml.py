"""Equations and symbols, from the notation of `hazards.phenomena.notation` to MathML."""

from __future__ import annotations

import ast
from functools import lru_cache

from ..markup import Html, tag
from ..wording import Words

_NAMED = ("exp", "ln", "min", "max", "arctan", "sin", "cos", "tan")
_SIGNS = {ast.Add: "+", ast.Sub: "−"}
_THIN_SPACE = tag("mspace", width="0.17em")


def _sides(equation: str) -> list[ast.expr]:
    return [ast.parse(side, mode="eval").body for side in equation.split(" = ")]


def symbols_in(equation: str) -> set[str]:
    names = {node.id for side in _sides(equation) for node in ast.walk(side) if isinstance(node, ast.Name)}
    return names - {*_NAMED, "sqrt", "π"}


def equation_markup(equation: str, words: Words) -> Html:
    left, right = map(_Typesetter(words).written, _sides(equation))
    return tag("math", left, tag("mo", "="), right, displaystyle="true")


@lru_cache(maxsize=256)
def symbol_markup(name: str) -> Html:
    return tag("math", _symbol(name)) if name else Html()


def _symbol(name: str) -> Html:
    letters, _, subscript = name.partition("_")
    if not subscript:
        return tag("mi", letters)
    return tag("msub", tag("mi", letters), tag("mn" if subscript.isdigit() else "mtext", subscript))


def _is(node: ast.expr, *operators: type) -> bool:
    return isinstance(node, (ast.BinOp, ast.UnaryOp)) and isinstance(node.op, operators)


def _is_tall(node: ast.expr) -> bool:
    """Whether it holds a fraction, outside its exponents."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow):
        return _is_tall(node.left)
    parts = [part for part in ast.iter_child_nodes(node) if isinstance(part, ast.expr)]
    return _is(node, ast.Div) or any(map(_is_tall, parts))


def _starts_with_number(node: ast.expr) -> bool:
    if isinstance(node, ast.BinOp) and _is(node, ast.Mult, ast.Pow):
        return _starts_with_number(node.left)
    return isinstance(node, ast.Constant)


class _Typesetter:
    """Each method gives one element."""

    def __init__(self, words: Words) -> None:
        self.words = words

    def written(self, node: ast.expr) -> Html:
        if isinstance(node, ast.Name):
            return _symbol(node.id)
        if isinstance(node, ast.Constant) and isinstance(node.value, (int, float)):
            return self._number(node.value)
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            return self._call(node.func.id, node.args)
        if isinstance(node, ast.UnaryOp) and _is(node, ast.USub):
            return tag("mrow", tag("mo", "−"), self._factor(node.operand))
        if not isinstance(node, ast.BinOp):
            raise ValueError(f"The notation has no {ast.unparse(node)}")
        if _is(node, ast.Div):
            return tag("mfrac", self.written(node.left), self.written(node.right))
        if _is(node, ast.Pow):
            return self._power(node)
        if _is(node, ast.Mult):
            sign = tag("mo", "×") if _starts_with_number(node.right) else _THIN_SPACE
            return tag("mrow", self._factor(node.left), sign, self._factor(node.right))
        return tag("mrow", self.written(node.left), tag("mo", _SIGNS[type(node.op)]), self._factor(node.right))

    def _factor(self, node: ast.expr) -> Html:
        return self._bracketed([node]) if _is(node, ast.Add, ast.Sub) else self.written(node)

    def _bracketed(self, nodes: list[ast.expr]) -> Html:
        separator = tag("mo", ";" if self.words.language == "fr" else ",")
        stretchy = str(any(map(_is_tall, nodes))).lower()
        opening, closing = (tag("mo", bracket, stretchy=stretchy) for bracket in "()")
        return tag("mrow", opening, Html(separator.join(map(self.written, nodes))), closing)

    def _call(self, name: str, arguments: list[ast.expr]) -> Html:
        if name == "sqrt":
            return tag("msqrt", self.written(arguments[0]))
        return tag("mrow", _symbol(name), self._bracketed(arguments))

    def _power(self, node: ast.BinOp) -> Html:
        is_bare = isinstance(node.left, (ast.Name, ast.Constant))
        base, power = self.written(node.left) if is_bare else self._bracketed([node.left]), node.right
        if isinstance(power, ast.BinOp) and _is(power, ast.Div) and isinstance(power.left, ast.Constant):
            slash = tag("mo", "/", lspace="0", rspace="0")
            return tag("msup", base, tag("mrow", self.written(power.left), slash, self.written(power.right)))
        return tag("msup", base, self.written(power))

    def _number(self, value: float) -> Html:
        digits, _, power = f"{value:g}".partition("e")
        if not power:
            return tag("mn", self.words.number(value, 6 if value % 1 else 4))
        ten = tag("msup", tag("mn", 10), tag("mn", str(int(power)).replace("-", "−")))
        return ten if digits == "1" else tag("mrow", self._number(float(digits)), tag("mo", "×"), ten)
