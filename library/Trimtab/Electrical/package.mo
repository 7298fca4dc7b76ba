within Trimtab;
package Electrical "Circuits, power converters and machines; three phases are an array of three pins"
  extends Icons.Package;

  connector Pin "A terminal of an electrical component"
    Units.Voltage v "Potential";
    flow Units.Current i "Current into the component";
    annotation(Icon(graphics = {
      Ellipse(extent = {{-70, -70}, {70, 70}}, lineColor = {170, 70, 20},
        fillColor = {170, 70, 20}, fillPattern = FillPattern.Solid)}));
  end Pin;

  model Ground "Zero potential; each separate circuit needs one"
    Pin p "Terminal"
      annotation(Placement(transformation(extent = {{-10, 90}, {10, 110}})));
  equation
    p.v = 0;
    annotation(Icon(graphics = {
      Line(points = {{0, 100}, {0, 30}}, color = {170, 70, 20}),
      Polygon(points = {{-50, 30}, {50, 30}, {0, -30}, {-50, 30}}, lineColor = {170, 70, 20})}));
  end Ground;

  model Star "Joins the phases at a neutral point, which floats unless it is connected"
    parameter Integer phases(min = 1) = 3 "Number of phases";
    Pin p[phases] "Phases"
      annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
    Pin n "Neutral point"
      annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
  equation
    p.v = fill(n.v, phases);
    sum(p.i) + n.i = 0;
    annotation(Icon(graphics = {
      Line(points = {{-100, 0}, {-70, 0}}, color = {170, 70, 20}),
      Line(points = {{70, 0}, {100, 0}}, color = {170, 70, 20}),
      Line(points = {{-52, 45}, {0, 15}, {52, 45}}, color = {170, 70, 20}),
      Line(points = {{0, 15}, {0, -50}}, color = {170, 70, 20}),
      Text(extent = {{-150, 60}, {150, 100}}, textString = "%name")}));
  end Star;

  model Resistor "Linear resistor"
    extends Interfaces.OnePort;
    parameter Units.Resistance R = 1 "Resistance";
  equation
    v = R * i;
    annotation(Icon(graphics = {
      Line(points = {{-100, 0}, {-60, 0}, {-50, 25}, {-30, -25}, {-10, 25}, {10, -25}, {30, 25}, {50, -25}, {60, 0}, {100, 0}}, color = {170, 70, 20}),
      Text(extent = {{-150, -90}, {150, -50}}, textString = "R = %R")}));
  end Resistor;

  model Inductor "Linear inductor"
    extends Interfaces.OnePort(i(start = 0));
    parameter Units.Inductance L = 1 "Inductance";
  equation
    L * der(i) = v;
    annotation(Icon(graphics = {
      Line(points = {{-100, 0}, {-60, 0}}, color = {170, 70, 20}),
      Ellipse(extent = {{-60, -25}, {-20, 25}}, endAngle = 180, closure = EllipseClosure.None, lineColor = {170, 70, 20}),
      Ellipse(extent = {{-20, -25}, {20, 25}}, endAngle = 180, closure = EllipseClosure.None, lineColor = {170, 70, 20}),
      Ellipse(extent = {{20, -25}, {60, 25}}, endAngle = 180, closure = EllipseClosure.None, lineColor = {170, 70, 20}),
      Line(points = {{60, 0}, {100, 0}}, color = {170, 70, 20}),
      Text(extent = {{-150, -90}, {150, -50}}, textString = "L = %L")}));
  end Inductor;

  model Capacitor "Linear capacitor"
    extends Interfaces.OnePort(v(start = 0));
    parameter Units.Capacitance C = 1 "Capacitance";
  equation
    C * der(v) = i;
    annotation(Icon(graphics = {
      Line(points = {{-100, 0}, {-12, 0}}, color = {170, 70, 20}),
      Line(points = {{-12, -40}, {-12, 40}}, color = {170, 70, 20}),
      Line(points = {{12, -40}, {12, 40}}, color = {170, 70, 20}),
      Line(points = {{12, 0}, {100, 0}}, color = {170, 70, 20}),
      Text(extent = {{-150, -90}, {150, -50}}, textString = "C = %C")}));
  end Capacitor;
end Electrical;
