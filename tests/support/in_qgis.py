"""Helpers for the tests that run in QGIS."""

from qgis import processing
from qgis.core import NULL, QgsProcessingFeedback, QgsVectorLayer


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.lines, self.errors = [], []

    def reportError(self, text, fatalError=False):
        self.errors.append(text)

    def pushInfo(self, text):
        self.lines.append(text)

    pushWarning = pushInfo


def run(algorithm, source, feedback=None, **parameters):
    return processing.run(
        f"boilover:{algorithm}", {"INPUT": source, "OUTPUT": "memory:", **parameters}, feedback=feedback
    )


def column(layer, name):
    return [None if feature[name] == NULL else feature[name] for feature in layer.getFeatures()]


def opened(path, name=None):
    layer = QgsVectorLayer(f"{path}|layername={name}" if name else str(path), name or "layer")
    assert layer.isValid()
    return layer


def categories(layer):
    return [category.value() for category in layer.renderer().categories()]


def surface(provider):
    """All that a script can name, as lines of text."""
    for algorithm in provider.algorithms():
        for parameter in algorithm.parameterDefinitions():
            yield f"{algorithm.id()} {parameter.name()}"
            if parameter.flags() & parameter.Flag.FlagOptional or parameter.defaultValue() is not None:
                yield f"{algorithm.id()} {parameter.name()} may be left out"
        yield from (f"{algorithm.id()} gives {output.name()}" for output in algorithm.outputDefinitions())
