within Trimtab;
package Signals "Connectors that carry a value one way"
  extends Icons.Package;

  connector RealInput = input Real "A real signal that a component reads"
    annotation(Icon(graphics = {
      Polygon(points = {{-100, 100}, {100, 0}, {-100, -100}, {-100, 100}}, lineColor = {0, 0, 127},
        fillColor = {0, 0, 127}, fillPattern = FillPattern.Solid)}));

  connector RealOutput = output Real "A real signal that a component drives"
    annotation(Icon(graphics = {
      Polygon(points = {{-100, 100}, {100, 0}, {-100, -100}, {-100, 100}}, lineColor = {0, 0, 127},
        fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid)}));

  connector BooleanInput = input Boolean "A Boolean signal that a component reads"
    annotation(Icon(graphics = {
      Polygon(points = {{-100, 100}, {100, 0}, {-100, -100}, {-100, 100}}, lineColor = {170, 0, 170},
        fillColor = {170, 0, 170}, fillPattern = FillPattern.Solid)}));

  connector BooleanOutput = output Boolean "A Boolean signal that a component drives"
    annotation(Icon(graphics = {
      Polygon(points = {{-100, 100}, {100, 0}, {-100, -100}, {-100, 100}}, lineColor = {170, 0, 170},
        fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid)}));

  connector IntegerInput = input Integer "An integer signal that a component reads"
    annotation(Icon(graphics = {
      Polygon(points = {{-100, 100}, {100, 0}, {-100, -100}, {-100, 100}}, lineColor = {220, 110, 0},
        fillColor = {220, 110, 0}, fillPattern = FillPattern.Solid)}));

  connector IntegerOutput = output Integer "An integer signal that a component drives"
    annotation(Icon(graphics = {
      Polygon(points = {{-100, 100}, {100, 0}, {-100, -100}, {-100, 100}}, lineColor = {220, 110, 0},
        fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid)}));
end Signals;
