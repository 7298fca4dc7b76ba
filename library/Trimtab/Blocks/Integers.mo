within Trimtab.Blocks;
package Integers "Casts, and operations on the bits of two's-complement words"
  extends Icons.Package;

  type Rounding = enumeration(
    nearest "To the nearest, and a tie to the even one",
    down "Towards minus infinity",
    up "Towards plus infinity",
    towardsZero "Drop the fraction, as C does")
    "How a real becomes an integer";

  block RealToInteger "Rounds a real to an integer"
    extends Icons.Block;
    parameter Rounding rounding = Rounding.nearest "Which way to round" annotation(Evaluate = true);
    Signals.RealInput u "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.IntegerOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  protected
    Math.Round nearest "Rounds to the nearest";
  equation
    nearest.u = if rounding == Rounding.nearest then u else 0;
    y = integer(
      if rounding == Rounding.nearest then nearest.y
      elseif rounding == Rounding.down or (rounding == Rounding.towardsZero and u >= 0) then floor(u)
      else ceil(u));
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "R → I")}));
  end RealToInteger;

  block IntegerToReal "The same number as a real"
    extends Icons.Block;
    Signals.IntegerInput u "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = u;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "I → R")}));
  end IntegerToReal;

  block IsEven "The input is a multiple of 2"
    extends Icons.Block;
    Signals.IntegerInput u "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.BooleanOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = mod(u, 2) == 0;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "even")}));
  end IsEven;

  block IsOdd "The input is no multiple of 2"
    extends Icons.Block;
    Signals.IntegerInput u "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.BooleanOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = mod(u, 2) == 1;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "odd")}));
  end IsOdd;

  partial block Word "Works on the low bits of its inputs, and gives a word of that size"
    extends Icons.Block;
    parameter Integer bits(min = 1, max = 32) = 32 "Size of the word";
    parameter Boolean signed = true "The top bit counts as negative";
  end Word;

  block Cast "Wraps an integer into a word, as a cast in C does"
    extends Word;
    Signals.IntegerInput u "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.IntegerOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = fromBits(toBits(u, bits), signed);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "int%bits")}));
  end Cast;

  block BitAnd "The bits that are set in both inputs"
    extends Word;
    Signals.IntegerInput u1 "First input"
      annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
    Signals.IntegerInput u2 "Second input"
      annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
    Signals.IntegerOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = fromBits(toBits(u1, bits) and toBits(u2, bits), signed);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "&")}));
  end BitAnd;

  block BitOr "The bits that are set in either input"
    extends Word;
    Signals.IntegerInput u1 "First input"
      annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
    Signals.IntegerInput u2 "Second input"
      annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
    Signals.IntegerOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = fromBits(toBits(u1, bits) or toBits(u2, bits), signed);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "|")}));
  end BitOr;

  block BitXor "The bits that are set in exactly one input"
    extends Word;
    Signals.IntegerInput u1 "First input"
      annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
    Signals.IntegerInput u2 "Second input"
      annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
    Signals.IntegerOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = fromBits(differ(toBits(u1, bits), toBits(u2, bits)), signed);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "^")}));
  end BitXor;

  block BitNot "Inverts every bit"
    extends Word;
    Signals.IntegerInput u "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.IntegerOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = fromBits(not toBits(u, bits), signed);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "~u")}));
  end BitNot;

  block ShiftLeft "Multiplies by a power of 2; bits that leave the word are lost"
    extends Word;
    parameter Integer places(min = 0, max = bits) = 1 "How far to shift";
    Signals.IntegerInput u "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.IntegerOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = fromBits(cat(1, fill(false, places), toBits(u, bits - places)), signed);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "<< %places")}));
  end ShiftLeft;

  block ShiftRight "Divides by a power of 2, rounding down, so a signed word keeps its sign"
    extends Word;
    parameter Integer places(min = 0, max = bits) = 1 "How far to shift";
    Signals.IntegerInput u "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.IntegerOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  protected
    Boolean word[bits] = toBits(u, bits) "The input's bits";
  equation
    y = fromBits(cat(1, word[places + 1:bits], fill(signed and word[bits], places)), signed);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = ">> %places")}));
  end ShiftRight;

  function toBits "The low bits of an integer in two's complement"
    extends Icons.Function;
    input Integer u "The integer";
    input Integer bits "How many";
    output Boolean word[bits] "Least significant first";
  protected
    Integer rest = u "The bits still to be taken";
  algorithm
    for i in 1:bits loop
      word[i] := mod(rest, 2) == 1;
      rest := div(rest - mod(rest, 2), 2);
    end for;
  end toBits;

  function fromBits "The integer that a word stands for"
    extends Icons.Function;
    input Boolean word[:] "Least significant first";
    input Boolean signed "The top bit counts as negative";
    output Integer y "The integer";
  algorithm
    y := if signed and word[size(word, 1)] then -1 else 0;
    for i in size(word, 1):-1:1 loop
      y := 2 * y + (if word[i] then 1 else 0);
    end for;
  end fromBits;

  function differ "Exclusive or, which applies to arrays element by element"
    extends Icons.Function;
    input Boolean a "One bit";
    input Boolean b "Another";
    output Boolean y "They differ";
  algorithm
    y := a <> b;
  end differ;
end Integers;
