within Trimtab.Blocks;
package Sources "Signals that depend on time alone"
  extends Icons.Package;

  block Constant "A fixed real value"
    extends Interfaces.Source;
    parameter Real k = 1 "The value";
  equation
    y = k;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "%k")}));
  end Constant;

  block IntegerConstant "A fixed integer"
    extends Icons.Block;
    parameter Integer k = 1 "The value";
    Signals.IntegerOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = k;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "%k")}));
  end IntegerConstant;

  block BooleanConstant "A fixed truth value"
    extends Interfaces.BooleanSource;
    parameter Boolean k = true "The value";
  equation
    y = k;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "%k")}));
  end BooleanConstant;

  block Expression "Any real expression, given as the modifier y = ..."
    extends Icons.Block;
    Signals.RealOutput y = 0 "The expression"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "%y")}));
  end Expression;

  block Step "A jump from offset to offset + height"
    extends Interfaces.Source;
    parameter Real height = 1 "Size of the jump";
    parameter Real offset = 0 "Added to the output";
    parameter Units.Time startTime = 0 "When it jumps";
  equation
    y = offset + (if time >= startTime then height else 0);
    annotation(Icon(graphics = {Line(points = {{-80, -50}, {0, -50}, {0, 50}, {80, 50}})}));
  end Step;

  block BooleanStep "A change of truth value"
    extends Interfaces.BooleanSource;
    parameter Boolean startValue = false "The output before the change";
    parameter Units.Time startTime = 0 "When it changes";
  equation
    y = if time >= startTime then not startValue else startValue;
    annotation(Icon(graphics = {Line(points = {{-80, -50}, {0, -50}, {0, 50}, {80, 50}})}));
  end BooleanStep;

  block Ramp "A steady rise from offset to offset + height"
    extends Interfaces.Source;
    parameter Real height = 1 "Size of the rise";
    parameter Units.Time duration(min = 0) = 1 "How long it takes";
    parameter Real offset = 0 "Added to the output";
    parameter Units.Time startTime = 0 "When it starts";
  equation
    y = offset + (if time < startTime then 0
      elseif time < startTime + duration then height * (time - startTime) / duration
      else height);
    annotation(Icon(graphics = {Line(points = {{-80, -50}, {-40, -50}, {40, 50}, {80, 50}})}));
  end Ramp;

  block Sine "A sine wave"
    extends Interfaces.Source;
    parameter Real amplitude = 1 "Peak value";
    parameter Units.Frequency frequency = 1 "Cycles in a second";
    parameter Units.Angle phase = 0 "Phase at startTime";
    parameter Real offset = 0 "Added to the output";
    parameter Units.Time startTime = 0 "Until then the output is offset";
  equation
    y = offset + (if time < startTime then 0
      else amplitude * sin(2 * Constants.pi * frequency * (time - startTime) + phase));
    annotation(Icon(graphics = {
      Line(points = {{-80, 0}, {-40, 90}, {0, 0}, {40, -90}, {80, 0}},
        smooth = Smooth.Bezier)}));
  end Sine;

  block Sawtooth "Rises from offset to offset + amplitude in each cycle, and drops back"
    extends Interfaces.Source;
    extends Interfaces.Periodic;
    parameter Real amplitude = 1 "Height of a tooth";
    parameter Real offset = 0 "Added to the output";
  equation
    y = offset + amplitude * fraction;
    annotation(Icon(graphics = {
      Line(points = {{-80, -50}, {0, 50}, {0, -50}, {80, 50}, {80, -50}})}));
  end Sawtooth;

  block Triangle "Swings between offset - amplitude and offset + amplitude, in phase with a sine"
    extends Interfaces.Source;
    extends Interfaces.Periodic;
    parameter Real amplitude = 1 "Peak value";
    parameter Real offset = 0 "Added to the output";
  equation
    y = offset + amplitude * (if time < startTime + (cycles + 0.25) / frequency then 4 * fraction
      elseif time < startTime + (cycles + 0.75) / frequency then 2 - 4 * fraction
      else 4 * fraction - 4);
    annotation(Icon(graphics = {Line(points = {{-80, 0}, {-40, 60}, {40, -60}, {80, 0}})}));
  end Triangle;

  block Pulse "Is offset + amplitude for the first part of each cycle, and offset for the rest"
    extends Interfaces.Source;
    extends Interfaces.Periodic;
    parameter Real amplitude = 1 "Height of a pulse";
    parameter Units.Ratio duty(min = 0, max = 1) = 0.5 "Share of each cycle for which the output is high";
    parameter Real offset = 0 "Added to the output";
  equation
    y = offset + (if time >= startTime and time < startTime + (cycles + duty) / frequency then amplitude else 0);
    annotation(Icon(graphics = {
      Line(points = {{-80, -50}, {-50, -50}, {-50, 50}, {-10, 50}, {-10, -50}, {30, -50}, {30, 50}, {80, 50}})}));
  end Pulse;

  block BooleanPulse "Is true for the first part of each cycle"
    extends Interfaces.BooleanSource;
    extends Interfaces.Periodic;
    parameter Units.Ratio duty(min = 0, max = 1) = 0.5 "Share of each cycle for which the output is true";
  equation
    y = time >= startTime and time < startTime + (cycles + duty) / frequency;
    annotation(Icon(graphics = {
      Line(points = {{-80, -50}, {-50, -50}, {-50, 50}, {-10, 50}, {-10, -50}, {30, -50}, {30, 50}, {80, 50}})}));
  end BooleanPulse;

  block UniformNoise "Independent samples, spread evenly between two limits"
    extends Interfaces.Source(y(start = (yMin + yMax) / 2, fixed = true));
    extends Interfaces.Sampled;
    parameter Integer seed(min = 0, max = 2147483645) = 1 "Chooses the sequence; give each source its own";
    parameter Real yMax = 1 "Upper limit";
    parameter Real yMin = -yMax "Lower limit";
  protected
    Integer state(start = Random.initialState(seed), fixed = true) "State of the generator";
  equation
    when sample(0, period) then
      state = Random.next(pre(state));
      y = yMin + (yMax - yMin) * Random.uniform(state);
    end when;
    annotation(Icon(graphics = {
      Line(points = {{-80, 0}, {-60, 50}, {-30, -50}, {-10, 30}, {10, -20}, {30, 50}, {50, -40}, {80, 20}})}));
  end UniformNoise;

  block NormalNoise "Independent Gaussian samples, by the method of Box and Muller"
    extends Interfaces.Source(y(start = mean, fixed = true));
    extends Interfaces.Sampled;
    parameter Integer seed(min = 0, max = 2147483645) = 1 "Chooses the sequence; give each source its own";
    parameter Real mean = 0 "Expected value";
    parameter Real deviation(min = 0) = 1 "Standard deviation";
  protected
    Integer state(start = Random.initialState(seed), fixed = true) "State of the generator";
  equation
    when sample(0, period) then
      // One draw is skipped: a very small draw is always followed by a small one, which would bend the tails.
      state = Random.next(Random.next(Random.next(pre(state))));
      y = mean + deviation * sqrt(-2 * log(Random.uniform(Random.next(pre(state)))))
        * cos(2 * Constants.pi * Random.uniform(state));
    end when;
    annotation(Icon(graphics = {
      Line(points = {{-80, 0}, {-60, 20}, {-40, -25}, {-20, 70}, {0, -15}, {20, 10}, {50, -60}, {80, 5}})}));
  end NormalNoise;
end Sources;
