within Trimtab;
package Peripherals "The border between a controller and its plant"
  extends Icons.Package;

  type OutOfRange = enumeration(
    ignore "Saturate and say nothing",
    warn "Saturate and give a warning",
    stop "End the run with an error")
    "What a peripheral does about a signal that it cannot represent";

  block ADC "Analogue-to-digital converter, whose output is in the units of its input"
    extends Internal.Converter(final levels = 2 ^ bits, final step = (uMax - uMin) / 2 ^ bits);
    final parameter String driver = "ADC" "What a board serves it with";
    parameter Integer bits(min = 1, max = 32) = 12 "Size of a code";
    parameter Units.Time latency(min = 0) = 0 "Age of a value when the controller reads it";
    Signals.RealInput u "From the plant"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y(
      min = if passThrough then -Constants.inf else uMin,
      max = if passThrough then Constants.inf else uMax) "To the controller"
      annotation(__Trimtab_controller = "input",
        Placement(transformation(extent = {{100, -10}, {120, 10}})));
  protected
    Internal.InputLatch latch(period = period, latency = latency, passThrough = passThrough)
      "Samples and delays";
  initial equation
    if not passThrough then
      y = min(max(0, uMin), uMax);
    end if;
  equation
    latch.u = u;
    if passThrough then
      y = u;
      saturated = false;
    else
      when sample(0, period) then
        y = Internal.quantise(latch.y, uMin, step, levels);
        saturated = Internal.isOutside(latch.y, uMin, uMax);
      end when;
    end if;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "ADC")}));
  end ADC;

  block DAC "Digital-to-analogue converter, whose output is in the units of its input"
    extends Internal.Driver(final levels = 2 ^ bits, final step = (uMax - uMin) / 2 ^ bits);
    final parameter String driver = "DAC" "What a board serves it with";
    parameter Integer bits(min = 1, max = 32) = 12 "Size of a code";
  equation
    y = latch.y;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "DAC")}));
  end DAC;

  block PWM "Pulse-width modulator, whose output has its input as its mean over each period"
    extends Internal.Driver(uMin = 0, uMax = 1, final levels = counts + 1, final step = (uMax - uMin) / counts);
    final parameter String driver = "PWM" "What a board serves it with";
    parameter Integer counts(min = 1) = 1000 "Steps of the timer from a duty of 0 to one of 1";
    parameter Boolean switched = false "Give centred pulses between uMin and uMax, rather than their mean"
      annotation(Evaluate = true);
    parameter Integer pulses(min = 1) = 1 "In each period on a board, unless it is switched";
    Signals.BooleanOutput gate if switched "True during a pulse"
      annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
    Real duty "Share of the period that the pulse takes";
  protected
    Signals.BooleanOutput high "The pulse is on";
    Units.Time centre "Middle of the present pulse";
  initial equation
    assert(not (switched and passThrough), "a switched PWM cannot pass its input straight through");
    if switched and not passThrough then
      duty = (yStart - uMin) / (uMax - uMin);
      centre = time;
    end if;
  equation
    if switched and not passThrough then
      when sample(latch.offset, period) then
        duty = (latch.y - uMin) / (uMax - uMin);
        centre = time + period / 2;
      end when;
      // The ends of the range make no edges at all.
      high = duty > 1 - 0.5 / counts
        or (duty > 0.5 / counts and time >= centre - duty * period / 2 and time < centre + duty * period / 2);
      y = if high then uMax else uMin;
    else
      duty = (latch.y - uMin) / (uMax - uMin);
      centre = 0;
      high = false;
      y = latch.y;
    end if;
    connect(high, gate);
    annotation(Icon(graphics = {
      Line(points = {{-70, 0}, {-70, 60}, {-40, 60}, {-40, 0}, {10, 0}, {10, 60}, {70, 60}, {70, 0}}),
      Text(extent = {{-45, -73}, {45, -37}}, textString = "PWM")}));
  end PWM;

  block DigitalInput "A pin that the controller reads"
    extends Internal.Device;
    final parameter String driver = "DigitalInput" "What a board serves it with";
    parameter Units.Time latency(min = 0) = 0 "Age of a value when the controller reads it";
    Signals.BooleanInput u "From the plant"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.BooleanOutput y "To the controller"
      annotation(__Trimtab_controller = "input",
        Placement(transformation(extent = {{100, -10}, {120, 10}})));
  protected
    Internal.InputLatch latch(period = period, latency = latency, passThrough = passThrough)
      "Samples and delays";
  equation
    latch.u = if u then 1 else 0;
    y = latch.y > 0.5;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "DI")}));
  end DigitalInput;

  block DigitalOutput "A pin that the controller drives"
    extends Internal.Device;
    final parameter String driver = "DigitalOutput" "What a board serves it with";
    parameter Units.Time latency(min = 0) = 0 "Time from a sample until the plant sees it";
    parameter Boolean yStart = false "Output until the first value arrives";
    Signals.BooleanInput u "From the controller"
      annotation(__Trimtab_controller = "output",
        Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.BooleanOutput y "To the plant"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  protected
    Internal.OutputLatch latch(period = period, latency = latency, passThrough = passThrough,
      yStart = if yStart then 1 else 0) "Holds and delays";
  equation
    latch.u = if u then 1 else 0;
    y = latch.y > 0.5;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "DO")}));
  end DigitalOutput;

  block Encoder "Quadrature encoder and its counter, which counts four edges for each line"
    extends Internal.Checked(
      final complaint = "turns faster than maxSpeed, or through half of its counter in one period");
    final parameter String driver = "Encoder" "What a board serves it with";
    parameter Integer lines(min = 1) = 1000 "Cycles of each channel in a turn";
    parameter Integer bits(min = 2, max = 32) = 32 "Size of the signed counter, which wraps round";
    parameter Units.AngularVelocity maxSpeed(min = 0) = Constants.inf
      "Rated speed, above which it is out of range";
    parameter Units.Time latency(min = 0) = 0 "Age of a value when the controller reads it";
    final parameter Units.Angle step = Constants.pi / (2 * lines) "Angle between edges";
    Signals.RealInput u(unit = "rad") "Angle of the shaft"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput position(unit = "rad") "The counter as an angle, over many turns"
      annotation(__Trimtab_controller = "input",
        Placement(transformation(extent = {{100, 65}, {120, 85}})));
    Signals.RealOutput angle(unit = "rad", min = 0, max = 2 * Constants.pi) "The angle within one turn"
      annotation(__Trimtab_controller = "input",
        Placement(transformation(extent = {{100, 15}, {120, 35}})));
    Signals.RealOutput speed(unit = "rad/s") "Mean speed over the last period"
      annotation(__Trimtab_controller = "input",
        Placement(transformation(extent = {{100, -35}, {120, -15}})));
    Signals.IntegerOutput count(start = 0, fixed = true) "The counter"
      annotation(__Trimtab_controller = "input",
        Placement(transformation(extent = {{100, -85}, {120, -65}})));
  protected
    Internal.InputLatch latch(period = period, latency = latency, passThrough = passThrough)
      "Samples and delays";
    final parameter Real mostEdges = min(2 ^ (bits - 1) - 1, ceil(maxSpeed * period / step))
      "In one period; beyond half the counter, the direction is misread";
    Real edges "Edges from the angle zero";
    Boolean started(start = false, fixed = true) "There has been a sample";
  initial equation
    if not passThrough then
      edges = 0;
      position = 0;
      angle = 0;
      speed = 0;
    end if;
  equation
    latch.u = u;
    if passThrough then
      edges = u / step;
      position = u;
      angle = mod(u, 2 * Constants.pi);
      speed = der(u);
      saturated = false;
    else
      when sample(0, period) then
        edges = floor(latch.y / step + 0.5);
        position = step * Internal.wrap(edges, bits);
        angle = step * mod(edges, 4 * lines);
        speed = if pre(started) then step / period * Internal.wrap(edges - pre(edges), bits) else 0;
        saturated = pre(started) and abs(edges - pre(edges)) > mostEdges;
      end when;
    end if;

    when sample(0, period) then
      count = integer(Internal.wrap(floor(edges + 0.5), bits));
      started = true;
    end when;
    annotation(Icon(graphics = {
      Line(points = {{-80, 20}, {-60, 20}, {-60, 60}, {-20, 60}, {-20, 20}, {20, 20}, {20, 60}, {60, 60}}),
      Line(points = {{-80, -60}, {-40, -60}, {-40, -20}, {0, -20}, {0, -60}, {40, -60}, {40, -20}, {60, -20}})}));
  end Encoder;

  block SPIRead "Words that the controller reads over SPI"
    extends Internal.Reader(final transferTime = n * bits / clockFrequency);
    final parameter String driver = "SPIRead" "What a board serves it with";
    parameter Units.Frequency clockFrequency(min = 0) = 1e6 "Bits in a second";
    annotation(Icon(graphics = {
      Text(extent = {{-45, 12}, {45, 48}}, textString = "SPI"),
      Text(extent = {{-45, -48}, {45, -12}}, textString = "read")}));
  end SPIRead;

  block SPIWrite "Words that the controller writes over SPI"
    extends Internal.Writer(final transferTime = n * bits / clockFrequency);
    final parameter String driver = "SPIWrite" "What a board serves it with";
    parameter Units.Frequency clockFrequency(min = 0) = 1e6 "Bits in a second";
    annotation(Icon(graphics = {
      Text(extent = {{-45, 12}, {45, 48}}, textString = "SPI"),
      Text(extent = {{-45, -48}, {45, -12}}, textString = "write")}));
  end SPIWrite;

  block SerialRead "Words that the controller reads from an asynchronous serial port, in whole bytes"
    extends Internal.Reader(
      final transferTime = n * div(bits + 7, 8) * (9 + stopBits + (if parity then 1 else 0)) / baudRate);
    final parameter String driver = "SerialRead" "What a board serves it with";
    parameter Units.Frequency baudRate(min = 0) = 115200 "Bits in a second";
    parameter Boolean parity = false "Each byte has a parity bit";
    parameter Integer stopBits(min = 1, max = 2) = 1 "After each byte";
    annotation(Icon(graphics = {
      Text(extent = {{-45, 12}, {45, 48}}, textString = "serial"),
      Text(extent = {{-45, -48}, {45, -12}}, textString = "read")}));
  end SerialRead;

  block SerialWrite "Words that the controller writes to an asynchronous serial port, in whole bytes"
    extends Internal.Writer(
      final transferTime = n * div(bits + 7, 8) * (9 + stopBits + (if parity then 1 else 0)) / baudRate);
    final parameter String driver = "SerialWrite" "What a board serves it with";
    parameter Units.Frequency baudRate(min = 0) = 115200 "Bits in a second";
    parameter Boolean parity = false "Each byte has a parity bit";
    parameter Integer stopBits(min = 1, max = 2) = 1 "After each byte";
    annotation(Icon(graphics = {
      Text(extent = {{-45, 12}, {45, 48}}, textString = "serial"),
      Text(extent = {{-45, -48}, {45, -12}}, textString = "write")}));
  end SerialWrite;
end Peripherals;
