"""Maps as QGIS draws them, over made-up grounds."""

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsGeometry,
    QgsMapRendererParallelJob,
    QgsMapSettings,
    QgsPointXY,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QImage

X, Y = 600_000, 6_800_000
GROUNDS = {
    "water": (18, 48, 78),
    "field": (84, 118, 58),
    "stubble": (188, 168, 118),
    "town": (128, 122, 120),
    "street map": (242, 239, 233),
}


def depot(side, diameter=30):
    """`side` × `side` tanks of crude, 90 m apart. All but the first have the id T."""
    fields = "field=id:string&field=product:string&field=diameter:double&field=height:double"
    layer = QgsVectorLayer(f"Point?crs=EPSG:2154&{fields}", "depot", "memory")
    features = [QgsFeature(layer.fields()) for _ in range(side**2)]
    for n, feature in enumerate(features):
        feature.setAttributes(["T" if n else "first", "heavy_crude", diameter, 15])
        feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(X + 90 * (n % side), Y + 90 * (n // side))))
    layer.dataProvider().addFeatures(features)
    return layer


class Drawn:
    """`layers` from the top down, around `middle`, at 1:`scale` or else `width` map units wide."""

    def __init__(self, layers, middle, *, scale=None, width=None, crs=None, ground=(0, 0, 0, 0), size=(700, 600)):
        self.layers, self.settings = layers, (settings := QgsMapSettings())
        settings.setLayers(layers)
        settings.setDestinationCrs(
            QgsCoordinateReferenceSystem(crs) if isinstance(crs, str) else crs or layers[0].crs()
        )
        settings.setOutputSize(QSize(*size))
        settings.setOutputDpi(96)
        settings.setBackgroundColor(QColor(*ground))
        middle = settings.layerToMapCoordinates(layers[0], middle)
        self._look_at(middle, width or 0.01)
        if scale:
            self._look_at(middle, settings.extent().width() * scale / settings.scale())
        context = QgsExpressionContext()
        context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
        settings.setExpressionContext(context)
        job = QgsMapRendererParallelJob(settings)
        job.start()
        job.waitForFinished()
        results = job.takeLabelingResults()
        self.labels = {label.labelText for label in results.labelsWithinRect(settings.extent())} if results else set()
        self.image = job.renderedImage().convertToFormat(QImage.Format.Format_RGBA8888)
        raw = self.image.constBits().asstring(size[0] * size[1] * 4)
        self.pixels = np.frombuffer(raw, np.uint8).reshape(size[1], size[0], 4).astype(int)

    def _look_at(self, middle, width):
        size = self.settings.outputSize()
        self.settings.setExtent(QgsRectangle.fromCenterAndSize(middle, width, width * size.height() / size.width()))

    def at(self, point):
        """The red, green, blue and alpha at a point in the first layer's CRS."""
        on_map = self.settings.layerToMapCoordinates(self.layers[0], point)
        pixel = self.settings.mapToPixel().transform(on_map)
        return self.pixels[int(pixel.y()), int(pixel.x())]

    def where(self, colour, tolerance=3):
        return (np.abs(self.pixels - colour) <= tolerance).all(axis=2)
