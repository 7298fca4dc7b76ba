within Trimtab.Electrical;
package Sources "Ideal sources of voltage and current"
  extends Icons.Package;

  model ConstantVoltage "Holds p at a fixed voltage above n"
    extends Interfaces.VoltageSource;
    parameter Units.Voltage V = 1 "Voltage";
  equation
    v = V;
    annotation(Icon(graphics = {
      Line(points = {{-10, -30}, {-10, 30}}, color = {170, 70, 20}),
      Line(points = {{10, -15}, {10, 15}}, color = {170, 70, 20}),
      Text(extent = {{-150, -100}, {150, -60}}, textString = "V = %V")}));
  end ConstantVoltage;

  model SineVoltage "A sinusoidal voltage"
    extends Interfaces.VoltageSource;
    parameter Units.Voltage amplitude = 1 "Peak voltage";
    parameter Units.Frequency frequency(min = 0) = 50 "Frequency";
    parameter Units.Angle phase = 0 "Phase at time zero";
    parameter Units.Voltage offset = 0 "Mean voltage";
  equation
    v = offset + amplitude * sin(2 * Constants.pi * frequency * time + phase);
    annotation(Icon(graphics = {
      Line(points = {{-35, 0}, {-18, 45}, {18, -45}, {35, 0}}, color = {170, 70, 20}, smooth = Smooth.Bezier)}));
  end SineVoltage;

  model Voltage "A voltage that follows a signal"
    extends Interfaces.VoltageSource;
    Signals.RealInput u(unit = "V") "Voltage of p above n"
      annotation(Placement(transformation(origin = {0, -120}, extent = {{-20, -20}, {20, 20}}, rotation = 90)));
  equation
    v = u;
    annotation(Icon(graphics = {
      Line(points = {{0, -100}, {0, -50}}, color = {0, 0, 127}),
      Text(extent = {{-30, -30}, {30, 30}}, textString = "V")}));
  end Voltage;

  model ThreePhaseVoltage "A balanced three-phase supply in star"
    parameter Units.Voltage lineVoltage(min = 0) = 400 "Voltage between two lines, RMS";
    parameter Units.Frequency frequency(min = 0) = 50 "Frequency";
    parameter Units.Angle phase = 0 "Phase of the first line's sine at time zero";
    final parameter Units.Voltage amplitude = sqrt(2 / 3) * lineVoltage "Peak voltage of a line above the neutral";
    Pin p[3] "Lines, each a third of a cycle behind the one before"
      annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
    Pin n "Neutral"
      annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
  equation
    for k in 1:3 loop
      p[k].v = n.v + amplitude * sin(2 * Constants.pi * (frequency * time - (k - 1) / 3) + phase);
    end for;
    sum(p.i) + n.i = 0;
    annotation(Icon(graphics = {
      Ellipse(extent = {{-50, -50}, {50, 50}}, lineColor = {170, 70, 20},
        fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-100, 0}, {-50, 0}}, color = {170, 70, 20}),
      Line(points = {{50, 0}, {100, 0}}, color = {170, 70, 20}),
      Text(extent = {{-35, -30}, {35, 30}}, textString = "3~"),
      Text(extent = {{-150, 60}, {150, 100}}, textString = "%name")}));
  end ThreePhaseVoltage;

  model ConstantCurrent "Draws a fixed current in at p and drives it out at n"
    extends Interfaces.CurrentSource;
    parameter Units.Current I = 1 "Current";
  equation
    i = I;
    annotation(Icon(graphics = {
      Line(points = {{0, -50}, {0, 50}}, color = {170, 70, 20}),
      Text(extent = {{-150, -100}, {150, -60}}, textString = "I = %I")}));
  end ConstantCurrent;

  model SineCurrent "A sinusoidal current, in at p and out at n"
    extends Interfaces.CurrentSource;
    parameter Units.Current amplitude = 1 "Peak current";
    parameter Units.Frequency frequency(min = 0) = 50 "Frequency";
    parameter Units.Angle phase = 0 "Phase at time zero";
    parameter Units.Current offset = 0 "Mean current";
  equation
    i = offset + amplitude * sin(2 * Constants.pi * frequency * time + phase);
    annotation(Icon(graphics = {
      Line(points = {{-35, 0}, {-18, 45}, {18, -45}, {35, 0}}, color = {170, 70, 20}, smooth = Smooth.Bezier)}));
  end SineCurrent;

  model Current "A current that follows a signal"
    extends Interfaces.CurrentSource;
    Signals.RealInput u(unit = "A") "Current in at p and out at n"
      annotation(Placement(transformation(origin = {0, -120}, extent = {{-20, -20}, {20, 20}}, rotation = 90)));
  equation
    i = u;
    annotation(Icon(graphics = {
      Line(points = {{0, -100}, {0, -50}}, color = {0, 0, 127}),
      Text(extent = {{-30, -30}, {30, 30}}, textString = "I")}));
  end Current;
end Sources;
