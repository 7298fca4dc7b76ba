within Trimtab.Peripherals;
package Internal "What the peripherals are built from"
  extends Icons.Package;

  partial block Peripheral "Runs once in each period, unless it passes its signal straight through"
    extends Icons.Block;
    extends Blocks.Interfaces.Sampled;
    parameter Boolean passThrough = false "Do not sample, quantise, saturate or delay"
      annotation(Evaluate = true);
    annotation(Icon(graphics = {
      Line(points = {{-85, 85}, {85, 85}, {85, -85}, {-85, -85}, {-85, 85}})}));
  end Peripheral;

  partial block Device "A peripheral for which a board has a driver"
    extends Peripheral;
    parameter String pin = ""
      "Its pin on a board. With \"\" it gets a free one, and with \"user\" your own C serves it";
  end Device;

  partial block Checked "Reports a signal that is out of range"
    extends Device;
    parameter OutOfRange outOfRange = OutOfRange.warn "What to do about a signal that is out of range"
      annotation(Evaluate = true);
    parameter String complaint "What the report says";
    Boolean saturated(start = false, fixed = true) "The latest sample was out of range";
  equation
    if outOfRange == OutOfRange.warn then
      assert(not saturated, getInstanceName() + " " + complaint, AssertionLevel.warning);
    elseif outOfRange == OutOfRange.stop then
      assert(not saturated, getInstanceName() + " " + complaint);
    end if;
  end Checked;

  partial block Converter "Represents a range by evenly spaced levels, from uMin up"
    extends Checked(
      final complaint = "has an input outside its range of " + String(uMin) + " to " + String(uMax));
    parameter Real uMax = 1 "Top of the range";
    parameter Real uMin = -uMax "Bottom of the range";
    parameter Real levels "Number of levels";
    parameter Real step "Distance between levels";
    final parameter Real steps = floor((uMax - uMin) / step + 0.5) "From uMin to uMax";
  initial equation
    assert(uMin < uMax, "uMin must be less than uMax");
  end Converter;

  partial block Driver "Quantises, holds and delays a command"
    extends Converter;
    parameter Units.Time latency(min = 0) = 0 "Time from a sample until the plant sees it";
    parameter Real yStart = min(max(0, uMin), uMax) "Output until the first value arrives";
    Signals.RealInput u "From the controller"
      annotation(__Trimtab_controller = "output",
        Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y "To the plant"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  protected
    OutputLatch latch(period = period, latency = latency, passThrough = passThrough, yStart = yStart)
      "Holds and delays";
  equation
    latch.u = if passThrough then u else uMin + step * code(u, uMin, uMax, steps, levels);
    if passThrough then
      saturated = false;
    else
      when sample(0, period) then
        saturated = isOutside(u, uMin, uMax);
      end when;
    end if;
  end Driver;

  partial block Link "Sends n words in each period"
    extends Converter(final levels = 2 ^ bits, final step = (uMax - uMin) / 2 ^ bits);
    parameter Integer n(min = 1) = 1 "Number of words";
    parameter Integer bits(min = 1, max = 32) = 16 "Size of a word";
    parameter Units.Time transferTime "Time that the words take";
  protected
    Real words[n] "The values on their way";
    discrete Units.Time due(start = Constants.inf, fixed = true) "When the far end next acts";
  initial equation
    assert(passThrough or transferTime < period, "the transfer takes " + String(transferTime)
      + " s, which does not fit in the period of " + String(period) + " s");
  end Link;

  partial block Reader "Takes its values one transfer time before the controller reads them"
    extends Link;
    Signals.RealInput u[n] "From the plant"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y[n](
      each min = if passThrough then -Constants.inf else uMin,
      each max = if passThrough then Constants.inf else uMax) "To the controller"
      annotation(__Trimtab_controller = "input",
        Placement(transformation(extent = {{100, -10}, {120, 10}})));
  initial equation
    if not passThrough then
      words = u;
      y = fill(min(max(0, uMin), uMax), n);
    end if;
  equation
    if passThrough then
      words = u;
      y = u;
      due = Constants.inf;
      saturated = false;
    else
      // Not a second clock, since a transfer time seldom fits a fixed step.
      when time >= pre(due) then
        words = pre(u);
      end when;
      
      when sample(0, period) then
        due = time + period - transferTime;
        y = {quantise(words[i], uMin, step, levels) for i in 1:n};
        saturated = isOutside(min(words), uMin, uMax) or isOutside(max(words), uMin, uMax);
      end when;
    end if;
  end Reader;

  partial block Writer "Delivers its values one transfer time after the controller writes them"
    extends Link;
    parameter Real yStart = min(max(0, uMin), uMax) "Output until the first value arrives";
    Signals.RealInput u[n] "From the controller"
      annotation(__Trimtab_controller = "output",
        Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y[n] "To the plant"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  initial equation
    if not passThrough then
      words = fill(yStart, n);
      y = fill(yStart, n);
    end if;
  equation
    if passThrough then
      words = u;
      y = u;
      due = Constants.inf;
      saturated = false;
    else
      when sample(0, period) then
        due = time + transferTime;
        words = {quantise(u[i], uMin, step, levels) for i in 1:n};
        saturated = isOutside(min(u), uMin, uMax) or isOutside(max(u), uMin, uMax);
      end when;
      
      // Not a second clock, since a transfer time seldom fits a fixed step.
      when time >= pre(due) then
        y = pre(words);
      end when;
    end if;
  end Writer;

  block InputLatch "At each tick, the value that the input had just before one latency ago"
    extends Peripheral;
    parameter Units.Time latency(min = 0) "The delay";
    Signals.RealInput u "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  protected
    final parameter Integer depth = if passThrough then 0 else integer(ceil(latency / period - 1e-9))
      "Values on their way";
    final parameter Units.Time offset = remainder(depth * period - latency, period)
      "From a tick to the taking of a value";
    Real queue[depth] "The values on their way, newest first";
  initial equation
    queue = fill(u, depth);
    if not passThrough then
      y = 0;
    end if;
  equation
    if passThrough then
      y = u;
    else
      // pre(u) is the value before the controller acts, so a plant with no lag makes no algebraic loop.
      if depth > 0 then
        when sample(offset, period) then
          queue = cat(1, {pre(u)}, pre(queue[1:depth - 1]));
        end when;
        when sample(0, period) then
          y = pre(queue[depth]);
        end when;
      else
        when sample(0, period) then
          y = pre(u);
        end when;
      end if;
    end if;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "in")}));
  end InputLatch;

  block OutputLatch "The value that the input had at each tick, from one latency later"
    extends Peripheral;
    parameter Units.Time latency(min = 0) "The delay";
    parameter Real yStart "Output until the first value arrives";
    final parameter Integer depth = integer(latency / period + 1e-9) "Whole periods in the latency";
    final parameter Units.Time offset = remainder(latency - depth * period, period) "The rest of it";
    Signals.RealInput u "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  protected
    Real queue[depth + 1] "The values on their way, newest first";
  initial equation
    if not passThrough then
      queue = fill(yStart, depth + 1);
      y = yStart;
    end if;
  equation
    if passThrough then
      y = u;
      queue = fill(u, depth + 1);
    else
      when sample(0, period) then
        queue = cat(1, {u}, pre(queue[1:depth]));
      end when;
      when sample(offset, period) then
        y = queue[depth + 1];
      end when;
    end if;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "out")}));
  end OutputLatch;

  function quantise "The nearest of some evenly spaced levels"
    extends Icons.Function;
    input Real u "The value";
    input Real lowest "The lowest level";
    input Real step "Distance between levels";
    input Real levels "Number of levels";
    output Real y "The level";
  algorithm
    y := lowest + step * min(max(floor((u - lowest) / step + 0.5), 0), levels - 1);
  end quantise;

  function code "Which of some evenly spaced levels is nearest, from 0"
    extends Icons.Function;
    input Real u "The value";
    input Real low "Bottom of the range";
    input Real high "Top of the range";
    input Real steps "From the bottom to the top";
    input Real levels "Number of levels";
    output Real y "A whole number";
  algorithm
    // Dividing by a rounded step would send some ties down, which no board could repeat cheaply.
    y := min(max(floor((u - low) * steps / (high - low) + 0.5), 0), levels - 1);
  end code;

  function isOutside "A value lies outside a range by more than rounding explains"
    extends Icons.Function;
    input Real u "The value";
    input Real low "Bottom of the range";
    input Real high "Top of the range";
    output Boolean outside "It is outside";
  algorithm
    outside := max(low - u, u - high) > 1e-9 * (high - low);
  end isOutside;

  function wrap "What a signed counter shows"
    extends Icons.Function;
    input Real count "A whole number";
    input Integer bits "Size of the counter";
    output Real y "From -2^(bits - 1) to 2^(bits - 1) - 1";
  algorithm
    y := mod(count + 2 ^ (bits - 1), 2 ^ bits) - 2 ^ (bits - 1);
  end wrap;

  function remainder "Part of a period, or zero if it is only what rounding left"
    extends Icons.Function;
    input Units.Time part "The part";
    input Units.Time period "The period";
    output Units.Time y "The part, or zero";
  algorithm
    y := if part > 1e-9 * period then part else 0;
  end remainder;
end Internal;
