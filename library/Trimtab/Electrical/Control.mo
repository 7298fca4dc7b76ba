within Trimtab.Electrical;
package Control "Sampled loops that drives and converters have in common"
  extends Icons.Package;

  block TunedPI "A PI controller for the plant 1 / (a s + b), tuned from a crossover and a phase margin"
    extends Blocks.Discrete.PI(
      final kp = impedance * sin(lead) - ki * period / 2,
      final ki = impedance * cos(lead) * crossover);
    parameter Real a(min = 0) "The plant's inductance, or its inertia over its torque constant";
    parameter Real b(min = 0) = 0 "The plant's resistance, or its damping over its torque constant";
    parameter Units.AngularFrequency crossover(min = 0) "Where the loop's gain is 1";
    parameter Units.Angle phaseMargin(min = 0, max = Constants.pi / 2) = Constants.pi / 3 "Phase margin";
    parameter Units.Time delay(min = 0) = period / 2 "Delay around the loop; holding the output makes half a period";
  protected
    // Backward differences add ki period / 2 to the proportional gain, so kp leaves that out.
    final parameter Real impedance = sqrt((a * crossover) ^ 2 + b ^ 2) "The controller's gain at the crossover";
    final parameter Units.Angle lead = phaseMargin - atan2(b, a * crossover) + crossover * delay
      "Its phase there, ahead of an integrator's";
  initial equation
    assert(lead > 0 and lead < Constants.pi / 2, "No PI controller has this phase margin at this crossover");
  end TunedPI;

  block CurrentLoop "Controls three phase currents in a rotating frame, through an inverter's duties"
    extends Icons.Block;
    extends Blocks.Interfaces.Sampled;
    parameter Units.Resistance R "Resistance of a phase";
    parameter Units.Inductance Ld "Inductance that a fast change of the d current meets";
    parameter Units.Inductance Lq = Ld "Inductance that a fast change of the q current meets";
    parameter Units.Voltage dcVoltage(min = 0) "Voltage of the inverter's link";
    parameter Units.AngularFrequency crossover(min = 0) "Where the gain of each loop is 1";
    parameter Units.Angle phaseMargin(min = 0, max = Constants.pi / 2) = Constants.pi / 3 "Phase margin of each loop";
    parameter Units.Time delay(min = 0) = period / 2 "Delay around each loop";
    Signals.RealInput reference[2](each unit = "A") "Wanted d and q currents"
      annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
    Signals.RealInput current[3](each unit = "A") "Measured phase currents"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealInput angle(unit = "rad") "Electrical angle of the d axis"
      annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
    Signals.RealOutput duty[3](each min = 0, each max = 1) "Duties of the legs"
      annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
    Signals.RealOutput measured[2](each unit = "A") "Measured d and q currents"
      annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
  protected
    Blocks.Transforms.Clarke clarke "Currents in the stator's frame"
      annotation(Placement(transformation(extent = {{-80, -10}, {-60, 10}})));
    Blocks.Transforms.Park park "Currents in the rotating frame"
      annotation(Placement(transformation(extent = {{-45, -10}, {-25, 10}})));
    TunedPI regulator[2](a = {Ld, Lq}, each b = R, each crossover = crossover, each phaseMargin = phaseMargin,
      each delay = delay, each period = period, each yMax = dcVoltage / sqrt(3)) "The d and q voltages"
      annotation(Placement(transformation(extent = {{-20, 50}, {0, 70}})));
    Blocks.Transforms.InversePark inversePark "Voltages in the stator's frame"
      annotation(Placement(transformation(extent = {{20, 50}, {40, 70}})));
    Blocks.Transforms.SpaceVectorPWM modulator(dcVoltage = dcVoltage) "Duties for those voltages"
      annotation(Placement(transformation(extent = {{60, 50}, {80, 70}})));
  equation
    connect(current, clarke.u)
      annotation(Line(points = {{-100, 0}, {-82, 0}}, color = {0, 0, 127}));
    connect(clarke.y, park.u)
      annotation(Line(points = {{-59, 0}, {-47, 0}}, color = {0, 0, 127}));
    connect(angle, park.angle)
      annotation(Line(points = {{-100, -60}, {-35, -60}, {-35, -12}}, color = {0, 0, 127}));
    connect(park.y, measured)
      annotation(Line(points = {{-24, 0}, {97, 0}, {97, -60}, {100, -60}}, color = {0, 0, 127}));
    connect(reference, regulator.reference)
      annotation(Line(points = {{-100, 60}, {-22, 60}}, color = {0, 0, 127}));
    connect(park.y, regulator.measurement)
      annotation(Line(points = {{-24, 0}, {-10, 0}, {-10, 48}}, color = {0, 0, 127}));
    connect(regulator.y, inversePark.u)
      annotation(Line(points = {{1, 60}, {18, 60}}, color = {0, 0, 127}));
    connect(angle, inversePark.angle)
      annotation(Line(points = {{-100, -60}, {-35, -60}, {-35, -15}, {30, -15}, {30, 48}}, color = {0, 0, 127}));
    connect(inversePark.y, modulator.u)
      annotation(Line(points = {{41, 60}, {58, 60}}, color = {0, 0, 127}));
    connect(modulator.y, duty)
      annotation(Line(points = {{81, 60}, {100, 60}}, color = {0, 0, 127}));
    annotation(Icon(graphics = {Text(extent = {{-70, -35}, {70, 35}}, textString = "i dq")}));
  end CurrentLoop;

  block RotorFluxEstimator "Finds an induction machine's rotor flux from its slip, by the current model"
    extends Icons.Block;
    extends Blocks.Interfaces.Sampled;
    parameter Units.Time rotorTime(min = 0) "The rotor's self-inductance over its resistance";
    parameter Integer polePairs(min = 1) = 2 "Half the number of poles";
    parameter Units.Current maxCurrent(min = 0) "Largest d or q current";
    Signals.RealInput current[2](each unit = "A") "Stator currents in the frame that this block gives"
      annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
    Signals.RealInput shaftAngle(unit = "rad") "Angle of the shaft"
      annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
    Signals.RealOutput angle(unit = "rad") "Electrical angle of the rotor flux"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
    Units.Current magnetising(start = 0, fixed = true, min = -maxCurrent, max = maxCurrent)
      "Rotor flux over the magnetising inductance";
  protected
    final parameter Units.Current least = maxCurrent / 100 "Keeps the slip finite while there is no flux";
    final parameter Units.Ratio settling = 1 - exp(-period / rotorTime) "How far the flux settles in a period";
    Units.AngularFrequency slip(start = 0, fixed = true, min = -100 / rotorTime, max = 100 / rotorTime)
      "Speed of the flux relative to the rotor";
    Units.Angle slipAngle(start = 0, fixed = true, min = 0, max = 2 * Constants.pi) "Angle of the flux on the rotor";
  equation
    when sample(0, period) then
      slipAngle = mod(pre(slipAngle) + period * pre(slip), 2 * Constants.pi);
    end when;
    angle = polePairs * shaftAngle + slipAngle;

    when sample(0, period) then
      magnetising = pre(magnetising) + settling * (current[1] - pre(magnetising));
      slip = current[2] / (rotorTime * max(magnetising, least));
    end when;
    annotation(Icon(graphics = {Text(extent = {{-70, -35}, {70, 35}}, textString = "flux")}));
  end RotorFluxEstimator;

  block PhaseAccumulator "An angle that turns at a given frequency, and stays within one turn"
    extends Blocks.Interfaces.Unary(u(unit = "Hz"), y(unit = "rad", start = 0, fixed = true, min = 0, max = 2 * Constants.pi));
    extends Blocks.Interfaces.Sampled;
  equation
    when sample(0, period) then
      y = mod(pre(y) + 2 * Constants.pi * period * u, 2 * Constants.pi);
    end when;
    annotation(Icon(graphics = {
      Line(points = {{-75, -50}, {0, 50}, {0, -50}, {75, 50}, {75, -50}}, color = {0, 0, 127})}));
  end PhaseAccumulator;

  block DisplacementLoop "Delays a matrix converter's input current until it cancels the lead of its filter's"
    extends Icons.Block;
    extends Blocks.Interfaces.Sampled;
    parameter Units.Frequency frequency(min = 0) = 50 "Frequency of the supply";
    parameter Units.Current ratedCurrent(min = 0) "Peak supply current at which the loop has its bandwidth";
    parameter Units.AngularFrequency bandwidth(min = 0) = 150 "Bandwidth of the loop";
    parameter Units.Angle maxLag(min = 0, max = Constants.pi / 2) = Constants.pi / 8 "Limit of the lag, which costs voltage";
    Signals.RealInput voltage[2](each unit = "V") "Supply voltage, alpha and beta"
      annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
    Signals.RealInput current[2](each unit = "A") "Supply current, alpha and beta"
      annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
    Signals.RealOutput angle(unit = "rad", start = 0, fixed = true, min = 0, max = 2 * Constants.pi)
      "Angle for the converter's input current in the coming period"
      annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
    Signals.RealOutput available(unit = "V", start = 1, fixed = true, min = 0)
      "Highest peak phase voltage that the converter can then give"
      annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
    Units.Angle lag(start = 0, fixed = true, min = -maxLag, max = maxLag) "Of that current behind the voltage";
  protected
    constant Units.Voltage least = 1e-3 "Keeps a dead supply from dividing by zero";
    Units.Voltage amplitude(start = 0, fixed = true, min = 0) "Peak phase voltage of the supply";
    Units.Current leading(start = 0, fixed = true) "The part of the current that leads the voltage by a quarter cycle";
  equation
    when sample(0, period) then
      amplitude = max(sqrt(voltage * voltage), least);
      leading = (voltage[1] * current[2] - voltage[2] * current[1]) / amplitude;
      lag = min(max(pre(lag) + bandwidth * period / ratedCurrent * leading, -maxLag), maxLag);

      // The voltage turns on while the angle is held, so aim at the middle of the period.
      angle = mod(atan2(voltage[2], voltage[1]) + Constants.pi * frequency * period - lag, 2 * Constants.pi);
      available = sqrt(3) / 2 * amplitude * cos(lag);
    end when;
    annotation(Icon(graphics = {
      Line(points = {{70, 0}, {-70, 0}, {55, -55}}, color = {0, 0, 127}),
      Text(extent = {{-70, 15}, {70, 75}}, textString = "lag")}));
  end DisplacementLoop;
end Control;
