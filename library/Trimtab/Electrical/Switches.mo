within Trimtab.Electrical;
package Switches "Switches with a small resistance when on and a small leak when off"
  extends Icons.Package;

  model Switch "Conducts both ways while its input is true"
    extends Interfaces.OnePort;
    parameter Units.Resistance onResistance = 1e-5 "Resistance when closed";
    parameter Units.Conductance offConductance = 1e-5 "Conductance when open";
    Signals.BooleanInput closed "Closes the switch"
      annotation(Placement(transformation(origin = {0, -120}, extent = {{-20, -20}, {20, 20}}, rotation = 90)));
  equation
    // One linear equation, so that either parameter may be zero where the circuit allows it.
    (if closed then 1 else offConductance) * v = (if closed then onResistance else 1) * i;
    annotation(Icon(graphics = {
      Line(points = {{-100, 0}, {-40, 0}, {35, 40}}, color = {170, 70, 20}),
      Line(points = {{40, 0}, {100, 0}}, color = {170, 70, 20}),
      Line(points = {{0, -100}, {0, 20}}, color = {170, 0, 170}, pattern = LinePattern.Dash)}));
  end Switch;

  model Diode "Conducts from p to n above its forward voltage"
    extends Interfaces.OnePort;
    parameter Units.Voltage forwardVoltage(min = 0) = 0 "Voltage at which it starts to conduct";
    parameter Units.Resistance onResistance = 1e-5 "Slope resistance when conducting";
    parameter Units.Conductance offConductance = 1e-5 "Conductance when blocking";
    Boolean conducting(start = false) "Whether it is past the knee";
  protected
    // A parametrised curve, after Otter, Elmqvist and Mattsson (1999).
    Real pastKnee "Distance along the characteristic: amperes when positive, volts when negative";
  equation
    conducting = pastKnee > 0;
    v = forwardVoltage + pastKnee * (if conducting then onResistance else 1);
    i = offConductance * forwardVoltage + pastKnee * (if conducting then 1 else offConductance);
    annotation(Icon(graphics = {
      Line(points = {{-100, 0}, {100, 0}}, color = {170, 70, 20}),
      Polygon(points = {{-30, 35}, {30, 0}, {-30, -35}, {-30, 35}}, lineColor = {170, 70, 20},
        fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{30, -35}, {30, 35}}, color = {170, 70, 20})}));
  end Diode;
end Switches;
