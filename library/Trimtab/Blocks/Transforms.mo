within Trimtab.Blocks;
package Transforms "Reference frames and modulation for three-phase drives"
  extends Icons.Package;

  block Clarke "From three phases to the stationary frame; what they have in common is dropped"
    extends Icons.Block;
    parameter Boolean powerInvariant = false "Keep power, rather than amplitude, the same on both sides";
    Signals.RealInput u[3] "Phases a, b and c"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y[2] "Alpha and beta"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  protected
    final parameter Real k = if powerInvariant then sqrt(2 / 3) else 2 / 3 "Scale";
  equation
    y = k * {u[1] - (u[2] + u[3]) / 2, sqrt(3) / 2 * (u[2] - u[3])};
    annotation(Icon(graphics = {
      Text(extent = {{-85, 32}, {5, 68}}, textString = "abc"),
      Line(points = {{-70, -70}, {70, 70}}),
      Text(extent = {{-5, -68}, {85, -32}}, textString = "αβ")}));
  end Clarke;

  block InverseClarke "From the stationary frame to three phases that sum to zero"
    extends Icons.Block;
    parameter Boolean powerInvariant = false "Keep power, rather than amplitude, the same on both sides";
    Signals.RealInput u[2] "Alpha and beta"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y[3] "Phases a, b and c"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  protected
    final parameter Real k = if powerInvariant then sqrt(2 / 3) else 1 "Scale";
  equation
    y = k * {u[1], (sqrt(3) * u[2] - u[1]) / 2, (-sqrt(3) * u[2] - u[1]) / 2};
    annotation(Icon(graphics = {
      Text(extent = {{-85, 32}, {5, 68}}, textString = "αβ"),
      Line(points = {{-70, -70}, {70, 70}}),
      Text(extent = {{-5, -68}, {85, -32}}, textString = "abc")}));
  end InverseClarke;

  block Park "From the stationary frame to a rotating one, whose q axis leads its d axis"
    extends Icons.Block;
    Signals.RealInput angle(unit = "rad") "Electrical angle of the d axis from the alpha axis"
      annotation(Placement(transformation(origin = {0, -120}, extent = {{-20, -20}, {20, 20}}, rotation = 90)));
    Signals.RealInput u[2] "Alpha and beta"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y[2] "d and q"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = {cos(angle) * u[1] + sin(angle) * u[2], cos(angle) * u[2] - sin(angle) * u[1]};
    annotation(Icon(graphics = {
      Text(extent = {{-85, 32}, {5, 68}}, textString = "αβ"),
      Line(points = {{-70, -70}, {70, 70}}),
      Text(extent = {{-5, -68}, {85, -32}}, textString = "dq")}));
  end Park;

  block InversePark "From a rotating frame to the stationary one"
    extends Icons.Block;
    Signals.RealInput angle(unit = "rad") "Electrical angle of the d axis from the alpha axis"
      annotation(Placement(transformation(origin = {0, -120}, extent = {{-20, -20}, {20, 20}}, rotation = 90)));
    Signals.RealInput u[2] "d and q"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y[2] "Alpha and beta"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = {cos(angle) * u[1] - sin(angle) * u[2], cos(angle) * u[2] + sin(angle) * u[1]};
    annotation(Icon(graphics = {
      Text(extent = {{-85, 32}, {5, 68}}, textString = "dq"),
      Line(points = {{-70, -70}, {70, 70}}),
      Text(extent = {{-5, -68}, {85, -32}}, textString = "αβ")}));
  end InversePark;

  block SpaceVectorPWM "Duties that give a voltage vector, with equal time in the two zero vectors"
    extends Icons.Block;
    parameter Boolean powerInvariant = false "Keep power, rather than amplitude, the same on both sides";
    parameter Units.Voltage dcVoltage(min = 0) = 1
      "Of the supply; amplitudes up to dcVoltage / sqrt(3) are exact";
    parameter Boolean useMeasuredVoltage = false "Take the supply's voltage from an input instead"
      annotation(Evaluate = true);
    Signals.RealInput measuredVoltage(unit = "V") if useMeasuredVoltage "Of the supply"
      annotation(Placement(transformation(origin = {0, -120}, extent = {{-20, -20}, {20, 20}}, rotation = 90)));
    Signals.RealInput u[2] "Alpha and beta of the voltage"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y[3](each min = 0, each max = 1) "Duties of the legs a, b and c"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  protected
    Signals.RealInput supply "Voltage of the supply";
    InverseClarke phases(powerInvariant = powerInvariant) "The voltage of each phase";
    Real highest = max(phases.y) "The highest of them";
    Real lowest = min(phases.y) "The lowest of them";
    Real span "The voltage that a duty of 1 stands for";
  equation
    connect(measuredVoltage, supply);
    if not useMeasuredVoltage then
      supply = dcVoltage;
    end if;

    phases.u = u;
    // A vector beyond the hexagon is shortened onto it. The floor keeps a dead supply from dividing by zero.
    span = max(max(supply, highest - lowest), 1e-9);
    for i in 1:3 loop
      y[i] = min(max(0.5 + (phases.y[i] - (highest + lowest) / 2) / span, 0), 1);
    end for;
    annotation(Icon(graphics = {
      Line(points = {{70, 0}, {35, 61}, {-35, 61}, {-70, 0}, {-35, -61}, {35, -61}, {70, 0}}),
      Line(points = {{0, 0}, {45, 26}})}));
  end SpaceVectorPWM;
end Transforms;
