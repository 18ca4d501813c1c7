"""The plugin's semantic types, and how they are stored and viewed."""

from q2_types.feature_data import FeatureData
from qiime2.plugin import SemanticType

IFAASelection = SemanticType("IFAASelection", variant_of=FeatureData.field["type"])
IFAACoefficients = SemanticType("IFAACoefficients", variant_of=FeatureData.field["type"])
