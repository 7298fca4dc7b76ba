within Trimtab.Blocks;
package Nonlinear "Limits, dead zones and relays"
  extends Icons.Package;

  block Saturation "Keeps a signal between two limits"
    extends Interfaces.Unary(y(min = yMin, max = yMax));
    extends Interfaces.Limited(yMax = 1);
  equation
    y = min(max(u, yMin), yMax);
    annotation(Icon(graphics = {Line(points = {{-80, -50}, {-40, -50}, {40, 50}, {80, 50}})}));
  end Saturation;

  block VariableSaturation "Keeps a signal between two others"
    extends Interfaces.Unary;
    Signals.RealInput upper "Upper limit"
      annotation(Placement(transformation(extent = {{-140, 50}, {-100, 90}})));
    Signals.RealInput lower "Lower limit"
      annotation(Placement(transformation(extent = {{-140, -90}, {-100, -50}})));
  equation
    assert(lower <= upper, "the lower limit must not exceed the upper one");
    y = min(max(u, lower), upper);
    annotation(Icon(graphics = {Line(points = {{-80, -50}, {-40, -50}, {40, 50}, {80, 50}})}));
  end VariableSaturation;

  block VectorSaturation "Limits the length of a vector, and keeps its direction"
    extends Icons.Block;
    parameter Integer n(min = 1) = 2 "Number of elements";
    parameter Real yMax(min = 0) = 1 "Greatest length";
    Signals.RealInput u[n] "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y[n] "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  initial equation
    assert(yMax > 0, "yMax must be positive");
  equation
    y = u * (yMax / max(sqrt(u * u), yMax));
    annotation(Icon(graphics = {
      Line(points = {{-80, -50}, {-40, -50}, {40, 50}, {80, 50}}),
      Text(extent = {{5, -68}, {95, -32}}, textString = "‖u‖")}));
  end VectorSaturation;

  block DeadZone "Zero within a band, and the distance from the band outside it"
    extends Interfaces.Unary;
    parameter Real uMax = 1 "Upper edge of the band";
    parameter Real uMin = -uMax "Lower edge of the band";
  initial equation
    assert(uMin <= uMax, "uMin must not exceed uMax");
  equation
    y = u - min(max(u, uMin), uMax);
    annotation(Icon(graphics = {Line(points = {{-80, -50}, {-30, 0}, {30, 0}, {80, 50}})}));
  end DeadZone;

  block Quantiser "The nearest multiple of a step; a tie goes up"
    extends Interfaces.Unary;
    parameter Real step(min = 0) = 1 "Distance between levels";
  initial equation
    assert(step > 0, "step must be positive");
  equation
    y = step * floor(u / step + 0.5);
    annotation(Icon(graphics = {
      Line(points = {{-75, -50}, {-25, -50}, {-25, 0}, {25, 0}, {25, 50}, {75, 50}})}));
  end Quantiser;

  block Relay "Switches between two values, with hysteresis"
    extends Interfaces.Unary;
    parameter Real uHigh = 0.5 "Above this it switches on";
    parameter Real uLow = -uHigh "Below this it switches off";
    parameter Boolean startOn = false "Whether it starts on, if the input is between the two";
    parameter Real yOn = 1 "Output while on";
    parameter Real yOff = -yOn "Output while off";
  protected
    Logic.Hysteresis hysteresis(uHigh = uHigh, uLow = uLow, startOn = startOn) "Whether it is on";
  equation
    hysteresis.u = u;
    y = if hysteresis.y then yOn else yOff;
    annotation(Icon(graphics = {
      Line(points = {{-80, -50}, {30, -50}, {30, 50}}),
      Line(points = {{80, 50}, {-30, 50}, {-30, -50}})}));
  end Relay;

  block RateLimiter "Follows its input through a short lag, no faster than the given rates"
    extends Interfaces.Unary(y(start = yStart, fixed = true));
    parameter Real rising(min = 0) = 1 "Greatest rise in a second";
    parameter Real falling(min = 0) = rising "Greatest fall in a second";
    parameter Units.Time timeConstant(min = 0) = 0.001 "Of the lag";
    parameter Real yStart = 0 "Initial output";
  initial equation
    assert(timeConstant > 0, "timeConstant must be positive");
  equation
    der(y) = min(max((u - y) / timeConstant, -falling), rising);
    annotation(Icon(graphics = {
      Line(points = {{-80, -50}, {-50, -50}, {-10, 50}, {30, 50}, {80, -20}})}));
  end RateLimiter;
end Nonlinear;
