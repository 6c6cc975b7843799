"""An invented DCC of another writer, with only the parts that are read."""

EXPANDED = """<si:expandedUnc><si:uncertainty>3.0E-8</si:uncertainty><si:coverageFactor>2</si:coverageFactor>
<si:coverageProbability>0.95</si:coverageProbability></si:expandedUnc>"""
REAL = rf"<si:real><si:value>0.100000045</si:value><si:unit>\kilogram</si:unit>{EXPANDED}</si:real>"
TEXT = rf"""<digitalCalibrationCertificate xmlns="https://ptb.de/dcc" xmlns:si="https://ptb.de/si"
schemaVersion="3.2.1"><administrativeData>
<coreData><uniqueIdentifier>N-7</uniqueIdentifier><endPerformanceDate>2024-02-20</endPerformanceDate></coreData>
<items><item id="a">
<identifications><identification><value>A12</value></identification></identifications></item></items>
<calibrationLaboratory><contact><name><content>Nörth</content></name></contact></calibrationLaboratory>
</administrativeData><measurementResults><measurementResult refId="a"><results>
<result refType="mass_conventionalMass"><data>
<quantity refType="basic_nominalValue"><si:real><si:value>100</si:value><si:unit>\gram</si:unit></si:real>
</quantity><quantity refType="basic_measuredValue">{REAL}</quantity>
</data></result></results></measurementResult></measurementResults></digitalCalibrationCertificate>"""


def foreign(old="", new=""):
    assert old in TEXT
    return TEXT.replace(old, new).encode()
