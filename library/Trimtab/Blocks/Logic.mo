within Trimtab.Blocks;
package Logic "Comparisons and Boolean logic"
  extends Icons.Package;

  block Greater "u1 > u2"
    extends Interfaces.Comparison;
  equation
    y = u1 > u2;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = ">")}));
  end Greater;

  block GreaterEqual "u1 >= u2"
    extends Interfaces.Comparison;
  equation
    y = u1 >= u2;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "≥")}));
  end GreaterEqual;

  block Less "u1 < u2"
    extends Interfaces.Comparison;
  equation
    y = u1 < u2;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "<")}));
  end Less;

  block LessEqual "u1 <= u2"
    extends Interfaces.Comparison;
  equation
    y = u1 <= u2;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "≤")}));
  end LessEqual;

  block Equal "u1 and u2 are within a tolerance of each other"
    extends Interfaces.Comparison;
    parameter Real tolerance(min = 0) = 0 "Greatest difference that counts as equal";
  equation
    y = u1 - u2 <= tolerance and u2 - u1 <= tolerance;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "=")}));
  end Equal;

  block NotEqual "u1 and u2 differ by more than a tolerance"
    extends Interfaces.Comparison;
    parameter Real tolerance(min = 0) = 0 "Greatest difference that counts as equal";
  equation
    y = u1 - u2 > tolerance or u2 - u1 > tolerance;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "≠")}));
  end NotEqual;

  block Threshold "The input is above a level"
    extends Icons.Block;
    parameter Real level = 0 "The level";
    Signals.RealInput u "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.BooleanOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = u > level;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "> %level")}));
  end Threshold;

  block Hysteresis "Turns true above one level, and false below a lower one"
    extends Icons.Block;
    parameter Real uHigh = 0.5 "Above this it switches on";
    parameter Real uLow = -uHigh "Below this it switches off";
    parameter Boolean startOn = false "Whether it starts on, if the input is between the two";
    Signals.RealInput u "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.BooleanOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  initial equation
    assert(uLow <= uHigh, "uLow must not exceed uHigh");
    pre(y) = startOn;
  equation
    y = u > uHigh or (pre(y) and u >= uLow);
    annotation(Icon(graphics = {
      Line(points = {{-80, -50}, {30, -50}, {30, 50}}),
      Line(points = {{80, 50}, {-30, 50}, {-30, -50}})}));
  end Hysteresis;

  block And "Both inputs are true"
    extends Interfaces.Gate;
  equation
    y = u1 and u2;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "and")}));
  end And;

  block Or "At least one input is true"
    extends Interfaces.Gate;
  equation
    y = u1 or u2;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "or")}));
  end Or;

  block Xor "Exactly one input is true"
    extends Interfaces.Gate;
  equation
    y = u1 <> u2;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "xor")}));
  end Xor;

  block Not "The input is false"
    extends Icons.Block;
    Signals.BooleanInput u "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.BooleanOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = not u;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "not")}));
  end Not;

  block Latch "Remembers whether it was last set or reset; reset wins"
    extends Icons.Block;
    parameter Boolean startOn = false "Whether it starts set";
    Signals.BooleanInput set "Makes the output true"
      annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
    Signals.BooleanInput reset "Makes the output false"
      annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
    Signals.BooleanOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  initial equation
    pre(y) = startOn;
  equation
    y = not reset and (set or pre(y));
    annotation(Icon(graphics = {
      Text(extent = {{-98, 42}, {-22, 78}}, textString = "S"),
      Text(extent = {{-98, -78}, {-22, -42}}, textString = "R"),
      Text(extent = {{22, -18}, {98, 18}}, textString = "Q")}));
  end Latch;

  block BooleanToReal "One real value for true, and another for false"
    extends Icons.Block;
    parameter Real yTrue = 1 "Output for true";
    parameter Real yFalse = 0 "Output for false";
    Signals.BooleanInput u "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = if u then yTrue else yFalse;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "B → R")}));
  end BooleanToReal;

  block BooleanToInteger "One integer for true, and another for false"
    extends Icons.Block;
    parameter Integer yTrue = 1 "Output for true";
    parameter Integer yFalse = 0 "Output for false";
    Signals.BooleanInput u "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.IntegerOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = if u then yTrue else yFalse;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "B → I")}));
  end BooleanToInteger;
end Logic;
