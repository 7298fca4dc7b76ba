within Trimtab.Electrical;
package Sensors "Ideal meters, which do not load the circuit"
  extends Icons.Package;

  model Voltage "Measures the voltage between two pins"
    extends Icons.Sensor;
    Pin p "Positive pin"
      annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
    Pin n "Negative pin"
      annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
    Signals.RealOutput y(unit = "V") "Potential of p above n"
      annotation(Placement(transformation(origin = {0, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  equation
    y = p.v - n.v;
    p.i = 0;
    n.i = 0;
    annotation(Icon(graphics = {
      Line(points = {{-100, 0}, {-60, 0}}, color = {170, 70, 20}),
      Line(points = {{60, 0}, {100, 0}}, color = {170, 70, 20}),
      Line(points = {{0, -60}, {0, -100}}, color = {0, 0, 127}),
      Text(extent = {{-30, -58}, {30, -22}}, textString = "V")}));
  end Voltage;

  model Potential "Measures the voltage of a pin above ground"
    extends Icons.Sensor;
    Pin p "Measured pin"
      annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
    Signals.RealOutput y(unit = "V") "Potential of p"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = p.v;
    p.i = 0;
    annotation(Icon(graphics = {
      Line(points = {{-100, 0}, {-60, 0}}, color = {170, 70, 20}),
      Line(points = {{60, 0}, {100, 0}}, color = {0, 0, 127}),
      Text(extent = {{-30, -58}, {30, -22}}, textString = "V")}));
  end Potential;

  model Current "Measures the current in a wire"
    extends Icons.Sensor;
    Pin p "Positive pin"
      annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
    Pin n "Negative pin"
      annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
    Signals.RealOutput y(unit = "A") "Current from p to n"
      annotation(Placement(transformation(origin = {0, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  equation
    y = p.i;
    p.v = n.v;
    p.i + n.i = 0;
    annotation(Icon(graphics = {
      Line(points = {{-100, 0}, {-60, 0}}, color = {170, 70, 20}),
      Line(points = {{60, 0}, {100, 0}}, color = {170, 70, 20}),
      Line(points = {{0, -60}, {0, -100}}, color = {0, 0, 127}),
      Text(extent = {{-30, -58}, {30, -22}}, textString = "A")}));
  end Current;

  model Power "Measures the power that passes along wires whose currents sum to zero or return by ground"
    extends Icons.Sensor;
    parameter Integer wires(min = 1) = 3 "Number of wires";
    Pin p[wires] "Side of the supply"
      annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
    Pin n[wires] "Side of the load"
      annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
    Signals.RealOutput y(unit = "W") "Instantaneous power from p to n"
      annotation(Placement(transformation(origin = {0, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  equation
    y = p.v * p.i;
    p.v = n.v;
    p.i + n.i = zeros(wires);
    annotation(Icon(graphics = {
      Line(points = {{-100, 0}, {-60, 0}}, color = {170, 70, 20}),
      Line(points = {{60, 0}, {100, 0}}, color = {170, 70, 20}),
      Line(points = {{0, -60}, {0, -100}}, color = {0, 0, 127}),
      Text(extent = {{-30, -58}, {30, -22}}, textString = "W")}));
  end Power;
end Sensors;
