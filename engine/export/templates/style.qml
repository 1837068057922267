{% macro options(values) %}
<Option type="Map">{% for name, value in values.items() %}<Option type="QString" name="{{ name }}" value="{{ value }}"/>{% endfor %}</Option>
{% endmacro %}
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="{{ 1 if label else 0 }}">
<renderer-v2 type="RuleRenderer" symbollevels="1">
<rules key="all">
{% for rule in rules %}
<rule key="{{ loop.index }}" symbol="{{ loop.index }}" label="{{ rule.label }}" filter="{{ rule.where }}"/>
{% endfor %}
</rules>
<symbols>
{% for rule in rules %}
<symbol name="{{ loop.index }}" type="{{ 'line' if is_line else 'marker' }}" alpha="1">
<layer class="{{ 'SimpleLine' if is_line else 'SimpleMarker' }}" enabled="1" pass="{{ loop.index }}">
{% if is_line %}
{{ options({"line_color": rule.colour, "line_width": rule.millimetres, "capstyle": "round", "joinstyle": "round"}) }}
{% else %}
{{ options({"name": rule.shape, "color": rule.colour, "size": rule.millimetres, "outline_color": "#6b2f00" if rule.shape == "diamond" else "#ffffff", "outline_width": 0.2}) }}
{% endif %}
</layer>
</symbol>
{% endfor %}
</symbols>
</renderer-v2>
{% if label %}
<labeling type="simple"><settings>
<text-style fieldName="{{ label }}" isExpression="1" allowHtml="0" fontSize="8" fontWeight="50" fontItalic="{{ is_line | int }}" textColor="{{ '27,94,155,255' if is_line else '29,39,48,255' }}" textOpacity="1">
<text-buffer bufferDraw="1" bufferSize="0.8" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="1"/>
</text-style>
<placement placement="{{ 3 if is_line else 0 }}" placementFlags="10" dist="{{ 0.5 if is_line else 2 }}" distUnits="MM" priority="{{ 3 if labels_from else 8 }}" maxCurvedCharAngleIn="35" maxCurvedCharAngleOut="-35"/>
<rendering drawLabels="1" mergeLines="1" scaleVisibility="{{ 1 if labels_from else 0 }}" scaleMin="0" scaleMax="{{ labels_from }}"/>
</settings></labeling>
{% endif %}
</qgis>
