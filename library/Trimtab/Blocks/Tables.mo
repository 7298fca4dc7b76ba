within Trimtab.Blocks;
package Tables "Look-up tables, and playback of recorded signals"
  extends Icons.Package;

  type Interpolation = enumeration(
    linear "A straight line",
    hold "The value at the point before")
    "What a table gives between its points";

  block Table1D "A curve through points, joined by straight lines"
    extends Interfaces.Unary;
    parameter Real points[:] = {0, 1} "Values of the input, increasing";
    parameter Real values[size(points, 1)] = points "The output at each";
    parameter Boolean extrapolate = false "Beyond the ends, continue the slope rather than hold the value";
  initial equation
    assert(isAxis(points), "points must have two or more elements, each greater than the last");
  equation
    y = interpolate(points, values, u, extrapolate);
    annotation(Icon(graphics = {
      Line(points = {{-70, 70}, {-70, -70}, {70, -70}}),
      Line(points = {{-70, -50}, {-30, 20}, {10, 40}, {70, 0}})}));
  end Table1D;

  block Table2D "A surface over a grid, interpolated bilinearly"
    extends Interfaces.Binary;
    parameter Real points1[:] = {0, 1} "Values of u1, increasing";
    parameter Real points2[:] = {0, 1} "Values of u2, increasing";
    parameter Real values[size(points1, 1), size(points2, 1)] "The output, with a row for each of points1";
    parameter Boolean extrapolate = false "Beyond the ends, continue the slope rather than hold the value";
  initial equation
    assert(isAxis(points1), "points1 must have two or more elements, each greater than the last");
    assert(isAxis(points2), "points2 must have two or more elements, each greater than the last");
  equation
    y = interpolate2D(points1, points2, values, u1, u2, extrapolate);
    annotation(Icon(graphics = {
      Line(points = {{-60, 60}, {60, 60}, {60, -60}, {-60, -60}, {-60, 60}}),
      Line(points = {{-60, 20}, {60, 20}}),
      Line(points = {{-60, -20}, {60, -20}}),
      Line(points = {{-20, 60}, {-20, -60}}),
      Line(points = {{20, 60}, {20, -60}})}));
  end Table2D;

  block TimeTable "A signal through points in time, which holds its first and last values"
    extends Interfaces.Source;
    parameter Units.Time times[:] = {0, 1} "In order; two that are equal make a jump";
    parameter Real values[size(times, 1)] "The output at each";
    parameter Interpolation interpolation = Interpolation.linear "Between the points";
  protected
    Integer passed "How many of the times have come";
    Integer before = max(passed, 1) "The point that the present stretch starts at";
    Integer after = min(passed + 1, size(times, 1)) "The one that it ends at";
  initial equation
    for i in 2:size(times, 1) loop
      assert(times[i] >= times[i - 1], "times must not decrease");
    end for;
    passed = countUpTo(times, time);
  equation
    // No "never" stands for the time after the last point, since fixed point could not hold it.
    when pre(passed) < size(times, 1) and time >= times[min(pre(passed) + 1, size(times, 1))] then
      passed = countUpTo(times, max(time, times[min(pre(passed) + 1, size(times, 1))]));
    end when;

    y = if interpolation == Interpolation.hold or before == after then values[before]
      else values[before] + (values[after] - values[before])
        * min(max((time - times[before]) / (times[after] - times[before]), 0), 1);
    annotation(Icon(graphics = {
      Line(points = {{-70, 70}, {-70, -70}, {70, -70}}),
      Line(points = {{-70, -50}, {-30, 20}, {10, 40}, {70, 0}}),
      Text(extent = {{42, -63}, {98, -27}}, textString = "t")}));
  end TimeTable;

  block Playback "Signals from a text file in Modelica's #1 table format, whose first column is time"
    extends Icons.Block;
    parameter String fileName "Path of the file";
    parameter String tableName = "data" "Name of the table in it";
    parameter Integer columns[:](each min = 2) = {2} "Which columns to play";
    parameter Interpolation interpolation = Interpolation.linear "Between the rows";
    parameter Boolean repeat = false "Start again at the end, rather than hold the last row";
    parameter Units.Time startTime = 0 "The time that the file calls zero";
    Signals.RealOutput y[size(columns, 1)] "One signal for each of the columns"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  protected
    parameter TimeFile.Handle table = TimeFile.Handle(fileName, tableName, columns,
      if interpolation == Interpolation.hold then 3 else 1, if repeat then 3 else 1, startTime)
        "The file's contents";
    discrete Units.Time nextEvent(start = 0, fixed = true) "When the next row comes";
  equation
    when {initial(), time >= pre(nextEvent)} then
      nextEvent = TimeFile.nextEvent(table, time);
    end when;

    for i in 1:size(columns, 1) loop
      y[i] = TimeFile.value(table, i, time, nextEvent, pre(nextEvent));
    end for;
    annotation(Icon(graphics = {
      Line(points = {{-50, -70}, {-50, 70}, {20, 70}, {50, 40}, {50, -70}, {-50, -70}}),
      Line(points = {{-20, 30}, {25, 0}, {-20, -30}, {-20, 30}})}));
  end Playback;

  function countUpTo "How many points are not above a value, by bisection"
    extends Icons.Function;
    input Real points[:] "In order";
    input Real u "The value";
    output Integer count = 0 "From 0 to the number of points";
  protected
    Integer most = size(points, 1) "The count is no greater";
    Integer middle "The point to compare with";
  algorithm
    while count < most loop
      middle := div(count + most + 1, 2);
      if points[middle] <= u then
        count := middle;
      else
        most := middle - 1;
      end if;
    end while;
  end countUpTo;

  function locate "Where a value lies along an axis"
    extends Icons.Function;
    input Real points[:] "Increasing";
    input Real u "The value";
    input Boolean extrapolate "The share may leave 0 to 1";
    output Integer i "It lies between points i and i + 1, or beyond the end that they form";
    output Real share "How far it is from the one to the other";
  algorithm
    i := min(max(countUpTo(points, u), 1), size(points, 1) - 1);
    share := (u - points[i]) / (points[i + 1] - points[i]);
    if not extrapolate then
      share := min(max(share, 0), 1);
    end if;
  end locate;

  function interpolate "Linear interpolation"
    extends Icons.Function;
    input Real points[:] "Increasing";
    input Real values[size(points, 1)] "The result at each";
    input Real u "Where to look";
    input Boolean extrapolate = false "Beyond the ends, continue the slope";
    output Real y "The result";
  protected
    Integer i "The point before";
    Real share "Weight of the point after";
  algorithm
    (i, share) := locate(points, u, extrapolate);
    y := (1 - share) * values[i] + share * values[i + 1];
  end interpolate;

  function interpolate2D "Bilinear interpolation"
    extends Icons.Function;
    input Real points1[:] "Increasing";
    input Real points2[:] "Increasing";
    input Real values[size(points1, 1), size(points2, 1)] "The result at each node";
    input Real u1 "Where to look along points1";
    input Real u2 "Where to look along points2";
    input Boolean extrapolate = false "Beyond the edges, continue the slope";
    output Real y "The result";
  protected
    Integer i "The row before";
    Integer j "The column before";
    Real down "Weight of the row after";
    Real across "Weight of the column after";
  algorithm
    (i, down) := locate(points1, u1, extrapolate);
    (j, across) := locate(points2, u2, extrapolate);
    y := (1 - down) * ((1 - across) * values[i, j] + across * values[i, j + 1])
      + down * ((1 - across) * values[i + 1, j] + across * values[i + 1, j + 1]);
  end interpolate2D;

  function isAxis "There are two or more points, and they increase"
    extends Icons.Function;
    input Real points[:] "The points";
    output Boolean valid = size(points, 1) >= 2 "They can be interpolated between";
  algorithm
    for i in 2:size(points, 1) loop
      valid := valid and points[i] > points[i - 1];
    end for;
  end isAxis;

  function nextTime "The first of some times that is still to come"
    extends Icons.Function;
    input Units.Time times[:] "In order";
    input Integer passed "How many have come";
    output Units.Time next "Constants.inf after the last";
  algorithm
    next := if passed < size(times, 1) then times[passed + 1] else Constants.inf;
  end nextTime;

  package TimeFile "The table routines, common to Modelica tools, that Playback reads its file with"
    extends Icons.Package;

    class Handle "A table that has been read"
      extends ExternalObject;

      function constructor "Reads the table"
        input String fileName "Path of the file";
        input String tableName "Name of the table in it";
        input Integer columns[:] "Which columns to play";
        input Integer smoothness "1 interpolates linearly, and 3 holds";
        input Integer extrapolation "1 holds the ends, and 3 repeats";
        input Real shift "The time that the file calls zero";
        input Real unused[:, :] = zeros(1, 2) "Stands in for a table that comes from no file";
        input Real begin = -Constants.inf "The output is zero before this time";
        output Handle table "The table";
      external "C" table = ModelicaStandardTables_CombiTimeTable_init2(fileName, tableName,
        unused, size(unused, 1), size(unused, 2), begin, columns, size(columns, 1),
        smoothness, extrapolation, shift, 1, 0)
        annotation(Library = "ModelicaStandardTables");
      end constructor;

      function destructor "Frees the table"
        input Handle table "The table";
      external "C" ModelicaStandardTables_CombiTimeTable_close(table)
        annotation(Library = "ModelicaStandardTables");
      end destructor;
    end Handle;

    pure function value "One signal at a time"
      extends Icons.Function;
      input Handle table "The table";
      input Integer signal "Counts through the chosen columns";
      input Real t "The time";
      input Real next "When the next row comes";
      input Real previous "The same, before the present event";
      output Real y "The signal";
    external "C" y = ModelicaStandardTables_CombiTimeTable_getValue(table, signal, t, next, previous)
      annotation(Library = "ModelicaStandardTables");
    end value;

    pure function nextEvent "When the next row comes"
      extends Icons.Function;
      input Handle table "The table";
      input Real t "The present time";
      output Real next "The first row's time after it";
    external "C" next = ModelicaStandardTables_CombiTimeTable_nextTimeEvent(table, t)
      annotation(Library = "ModelicaStandardTables");
    end nextEvent;
  end TimeFile;
end Tables;
