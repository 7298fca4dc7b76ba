package BlockAlgebra "Blocks without dynamics"
  import Trimtab.Blocks.Math;
  import Trimtab.Blocks.Nonlinear;
  import Trimtab.Blocks.Logic;
  import Trimtab.Blocks.Integers;
  import Trimtab.Blocks.Routing;
  import Trimtab.Blocks.Transforms;
  import Trimtab.Constants.pi;

  function near "Compares without making events"
    input Real actual;
    input Real expected;
    input Real tolerance = 1e-12;
    output Boolean close;
  algorithm
    close := abs(actual - expected) <= tolerance;
  end near;

  model Arithmetic "Scalar arithmetic, and arrays of scalar blocks"
    Real x = 4 * time - 2;
    Math.Gain gain[2, 2](k = {{1, 2}, {3, 4}}, each u = x);
    Math.Offset offset(k = 3, u = x);
    Math.Add add(k1 = 2, k2 = -3, u1 = x, u2 = 1);
    Math.Subtract subtract(u1 = x, u2 = 1);
    Math.Sum total(n = 3, k = {1, -1, 2}, u = {x, 1, x});
    Math.Multiply multiply(u1 = x, u2 = 3);
    Math.Divide divide(u1 = x, u2 = 4);
    Math.Product ratio(n = 3, divide = {false, true, false}, u = {x, 4, 3});
    Math.Abs magnitude(u = x);
    Math.Sign signs[3](u = {-3, 0, 2});
    Math.Min least(u1 = x, u2 = 0);
    Math.Max most(u1 = x, u2 = 0);
    Math.Modulo modulo(u1 = -7, u2 = 3);
    Math.Remainder remainder(u1 = -7, u2 = 3);
    Math.Floor below(u = -1.5);
    Math.Ceil above(u = -1.5);
    Math.Round tie[7](u = {-2.5, -1.5, 0.5, 1.5, 2.5, 0.49999999999999994, 2.6});
    Math.Round nearest(u = x);
  equation
    assert(near(gain[2, 1].y + gain[1, 2].y, 5 * x), "gain[2, 1].y + gain[1, 2].y");
    assert(near(offset.y, x + 3), "offset.y");
    assert(near(add.y, 2 * x - 3), "add.y");
    assert(near(subtract.y, x - 1), "subtract.y");
    assert(near(total.y, 3 * x - 1), "total.y");
    assert(near(multiply.y, 3 * x), "multiply.y");
    assert(near(divide.y, 0.25 * x), "divide.y");
    assert(near(ratio.y, 0.75 * x), "ratio.y");
    assert(near(magnitude.y, max(x, -x)), "magnitude.y");
    assert(near(sum(abs(signs.y - {-1, 0, 1})), 0), "signs");
    assert(near(least.y, (x - abs(x)) / 2), "least.y");
    assert(near(most.y, (x + abs(x)) / 2), "most.y");
    assert(near(modulo.y, 2), "modulo.y");
    assert(near(remainder.y, -1), "remainder.y");
    assert(near(below.y, -2), "below.y");
    assert(near(above.y, -1), "above.y");
    assert(near(sum(abs(tie.y - {-2, -2, 0, 2, 2, 0, 3})), 0), "ties");
    assert(near(nearest.y, x, 0.500001), "nearest.y");
    annotation(experiment(StopTime = 1));
  end Arithmetic;

  model Functions "Elementary functions at points where they are known"
    Math.Sqrt sqrtBlock(u = 2.25);
    Math.Exp expBlock(u = 2);
    Math.Log logBlock(u = Trimtab.Constants.e);
    Math.Log10 log10Block(u = 1000);
    Math.Sin sinBlock(u = pi / 6);
    Math.Cos cosBlock(u = pi / 3);
    Math.Tan tanBlock(u = pi / 4);
    Math.Asin asinBlock(u = 0.5);
    Math.Acos acosBlock(u = 0.5);
    Math.Atan atanBlock(u = 1);
    Math.Sinh sinhBlock(u = log(2));
    Math.Cosh coshBlock(u = log(2));
    Math.Tanh tanhBlock(u = log(2));
    Math.Power power(u1 = 4, u2 = 1.5);
    Math.Atan2 signedAngle(u1 = -1, u2 = -1);
    Math.Atan2 positiveAngle(positive = true, u1 = -1, u2 = -1);
    Math.WrapAngle wrapped[2](positive = {false, true}, each u = 7.5 * pi);
  equation
    assert(near(sqrtBlock.y, 1.5), "sqrtBlock.y");
    assert(near(expBlock.y, Trimtab.Constants.e ^ 2), "expBlock.y");
    assert(near(logBlock.y, 1), "logBlock.y");
    assert(near(log10Block.y, 3), "log10Block.y");
    assert(near(sinBlock.y, 0.5), "sinBlock.y");
    assert(near(cosBlock.y, 0.5), "cosBlock.y");
    assert(near(tanBlock.y, 1), "tanBlock.y");
    assert(near(asinBlock.y, pi / 6), "asinBlock.y");
    assert(near(acosBlock.y, pi / 3), "acosBlock.y");
    assert(near(atanBlock.y, pi / 4), "atanBlock.y");
    assert(near(sinhBlock.y, 0.75), "sinhBlock.y");
    assert(near(coshBlock.y, 1.25), "coshBlock.y");
    assert(near(tanhBlock.y, 0.6), "tanhBlock.y");
    assert(near(power.y, 8), "power.y");
    assert(near(signedAngle.y, -0.75 * pi), "signedAngle.y");
    assert(near(positiveAngle.y, 1.25 * pi), "positiveAngle.y");
    assert(near(wrapped[1].y, -0.5 * pi), "wrapped[1].y");
    assert(near(wrapped[2].y, 1.5 * pi), "wrapped[2].y");
    annotation(experiment(StopTime = 1));
  end Functions;

  model Matrices "Matrix algebra and routing"
    Real A[2, 3] = {{1, 2, 3}, {4, 5, time}};
    Math.MatrixGain gain(K = {{1, 2, 3}, {4, 5, 6}}, u = {1, -1, time});
    Math.Transpose transposed(rows = 2, columns = 3, u = A);
    Math.MatrixProduct gram(rows = 2, n = 3, u1 = A, u2 = transposed.y);
    Math.DotProduct dot(n = 3, u1 = A[1, :], u2 = A[2, :]);
    Math.Norm norm(u = {3, -4} * time);
    Routing.MatrixToScalar single(u = {{time}});
    Routing.MatrixConcatenate joined(columns = 2, u = {{{1, 2}}, {{3, time}}});
    Routing.MatrixConcatenate beside(columns = 2, dimension = 2, u = {{{1, 2}}, {{3, time}}});
    Routing.MatrixSplit byRow(columns = 3, u = A);
    Routing.MatrixSplit byColumn(n = 3, rows = 2, dimension = 2, u = A);
    Routing.Mux2 pair(u1 = 1, u2 = 2);
    Routing.Mux3 triple(u1 = 3, u2 = 4, u3 = time);
    Routing.Mux mux(n1 = 2, n2 = 3, u1 = pair.y, u2 = triple.y);
    Routing.Demux demux(n1 = 3, n2 = 2, u = mux.y);
    Routing.Demux3 head(u = demux.y1);
    Routing.Demux2 tail(u = demux.y2);
    Routing.Replicate copies(n = 3, u = time);
    Routing.Scope scope(n = 3);
  equation
    connect(copies.y, scope.u);
    assert(near(gain.y[2], 6 * time - 1), "gain.y[2]");
    assert(near(transposed.y[3, 1], 3), "transposed.y[3, 1]");
    assert(near(gram.y[1, 2], 14 + 3 * time), "gram.y[1, 2]");
    assert(near(dot.y, 14 + 3 * time), "dot.y");
    assert(near(norm.y, 5 * time), "norm.y");
    assert(near(single.y, time), "single.y");
    assert(near(sum(abs(joined.y - {{1, 2}, {3, time}})), 0), "one above another");
    assert(near(sum(abs(beside.y - {{1, 2, 3, time}})), 0), "side by side");
    assert(near(sum(abs(byRow.y - {{{1, 2, 3}}, {{4, 5, time}}})), 0), "split by row");
    assert(near(sum(abs(byColumn.y - {{{1}, {4}}, {{2}, {5}}, {{3}, {time}}})), 0), "split by column");
    assert(near(sum(abs({head.y1, head.y2, head.y3, tail.y1, tail.y2} - {1, 2, 3, 4, time})), 0), "mux and demux");
    assert(near(sum(scope.u), 3 * time), "sum(scope.u)");
    annotation(experiment(StopTime = 1));
  end Matrices;

  model Selection "Selectors follow their condition or index"
    Routing.Switch switch(u1 = time, u2 = -time, condition = time > 0.5);
    Routing.Selector selector(n = 3, u = {10, 20, 30} * time, index = 1 + integer(2.5 * time));
  equation
    when sample(0.05, 0.1) then
      assert(near(switch.y, sign(time - 0.5) * time), "switch.y");
      assert(near(selector.y, (if time < 0.4 then 10 elseif time < 0.8 then 20 else 30) * time), "selector.y");
    end when;
    annotation(experiment(StopTime = 1));
  end Selection;

  model NoSuchInput "Fails: index is 3"
    Routing.Selector selector(u = {1, 2}, index = 1 + integer(2.5 * time));
    annotation(experiment(StopTime = 1));
  end NoSuchInput;

  model Limits "Saturations, dead zone, quantiser, relay and rate limiter"
    Real x = 2 * sin(2 * pi * time);
    Nonlinear.Saturation saturation(yMin = -0.5, yMax = 1, u = x);
    Nonlinear.VariableSaturation variable(lower = -time, upper = time, u = x);
    Nonlinear.VectorSaturation vector(yMax = 5, u = {3, 4} * x);
    Nonlinear.DeadZone deadZone(uMin = -0.5, uMax = 1, u = x);
    Nonlinear.Quantiser quantiser(step = 0.3, u = x);
    Nonlinear.Relay relay(uHigh = 1, yOn = 3, u = x);
    Nonlinear.RateLimiter limiter(rising = 2, falling = 4, u = if time < 0.5 then 5 else -5);
  equation
    when sample(0.01, 0.02) then
      assert(near(saturation.y, if x > 1 then 1 elseif x < -0.5 then -0.5 else x), "saturation.y");
      assert(near(variable.y, if abs(x) > time then sign(x) * time else x), "variable.y");
      assert(near(vector.y[2], if abs(x) > 1 then 4 * sign(x) else 4 * x), "vector.y[2]");
      assert(near(deadZone.y, if x > 1 then x - 1 elseif x < -0.5 then x + 0.5 else 0), "deadZone.y");
      assert(near(quantiser.y, x, 0.15), "quantiser.y");
      assert(near(sin(pi * quantiser.y / 0.3), 0), "levels");
      assert(near(relay.y, if time > 1 / 12 and time < 7 / 12 then 3 else -3), "relay.y");
      assert(near(limiter.y, min(2 * time, 3 - 4 * time), 1e-6), "limiter.y");
    end when;
    annotation(experiment(StopTime = 1, Tolerance = 1e-9));
  end Limits;

  model CrossedLimits "Fails: yMin must not exceed yMax"
    Nonlinear.Saturation saturation(yMin = 1, yMax = 0, u = time);
    annotation(experiment(StopTime = 1));
  end CrossedLimits;

  model Truth "Truth tables, comparisons and memory"
    parameter Boolean a[4] = {false, false, true, true};
    parameter Boolean b[4] = {false, true, false, true};
    parameter Real x[3] = {1, 2, 3};

    function spells "The bits are these ones and zeros"
      input Boolean bits[:];
      input Integer expected[size(bits, 1)];
      output Boolean same;
    algorithm
      same := min(bits[i] == (expected[i] == 1) for i in 1:size(bits, 1));
    end spells;

    Logic.And both[4](u1 = a, u2 = b);
    Logic.Or either[4](u1 = a, u2 = b);
    Logic.Xor one[4](u1 = a, u2 = b);
    Logic.Not opposite[4](u = a);
    Logic.Greater greater[3](u1 = x, each u2 = 2);
    Logic.GreaterEqual greaterEqual[3](u1 = x, each u2 = 2);
    Logic.Less less[3](u1 = x, each u2 = 2);
    Logic.LessEqual lessEqual[3](u1 = x, each u2 = 2);
    Logic.Equal equal[3](u1 = x, each u2 = 2);
    Logic.NotEqual notEqual[3](u1 = x, each u2 = 2);
    Logic.Equal close[3](each tolerance = 1, u1 = x, each u2 = 1);
    Logic.Threshold threshold[3](each level = 2, u = x);
    Logic.BooleanToReal asReal[4](each yTrue = 5, each yFalse = -1, u = b);
    Logic.BooleanToInteger asInteger[4](each yTrue = 5, each yFalse = -1, u = b);
    Logic.Hysteresis hysteresis(startOn = true, u = -sin(2 * pi * time));
    Logic.Latch latch(set = (time > 0.2 and time < 0.3) or time > 0.7, reset = time > 0.6 and time < 0.8);
  equation
    when sample(0.05, 0.1) then
      assert(spells(both.y, {0, 0, 0, 1}), "both");
      assert(spells(either.y, {0, 1, 1, 1}), "either");
      assert(spells(one.y, {0, 1, 1, 0}), "one");
      assert(spells(opposite.y, {1, 1, 0, 0}), "opposite");
      assert(spells(greater.y, {0, 0, 1}), "greater");
      assert(spells(greaterEqual.y, {0, 1, 1}), "greaterEqual");
      assert(spells(less.y, {1, 0, 0}), "less");
      assert(spells(lessEqual.y, {1, 1, 0}), "lessEqual");
      assert(spells(equal.y, {0, 1, 0}), "equal");
      assert(spells(notEqual.y, {1, 0, 1}), "notEqual");
      assert(spells(close.y, {1, 1, 0}), "close");
      assert(spells(threshold.y, {0, 0, 1}), "threshold");
      assert(near(asReal[1].y + 2 * asReal[2].y, 9), "asReal[1].y + 2 * asReal[2].y");
      assert(asInteger[1].y == -1 and asInteger[2].y == 5, "asInteger[1].y");
      assert(hysteresis.y == (time < 1 / 12 or time > 7 / 12), "hysteresis.y");
      assert(latch.y == ((time > 0.2 and time < 0.6) or time > 0.8), "latch.y");
    end when;
    annotation(experiment(StopTime = 1));
  end Truth;

  model Words "Casts and bit operations agree with C on words of the same size"
    Integer k = integer(time) "Zero, but unknown until the run";
    Integers.RealToInteger rounded[4](each u = -2.5 + k, rounding = {Integers.Rounding.nearest,
      Integers.Rounding.down, Integers.Rounding.up, Integers.Rounding.towardsZero});
    Integers.RealToInteger truncated(u = 2.7 + k, rounding = Integers.Rounding.towardsZero);
    Integers.RealToInteger nearest(u = 3.5 + k);
    Integers.IntegerToReal asReal(u = k - 3);
    Integers.IsEven even[2](u = {k - 3, k - 4});
    Integers.IsOdd odd[2](u = {k - 3, k - 4});
    Integers.Cast byte[2](each bits = 8, signed = {true, false}, u = {k + 200, k - 1});
    Integers.BitAnd both(u1 = k - 123456789, u2 = 987654321);
    Integers.BitOr either(u1 = k - 123456789, u2 = 987654321);
    Integers.BitXor one(u1 = k - 123456789, u2 = 987654321);
    Integers.BitNot inverted[2](bits = {32, 8}, signed = {true, false}, u = {k + 2147483647, k + 5});
    Integers.ShiftLeft left[2](bits = {32, 8}, each places = 3, each u = k + 21);
    Integers.ShiftRight right[2](each bits = 8, signed = {true, false}, each places = 2, each u = k - 7);
  equation
    assert(rounded[1].y == -2 and rounded[2].y == -3 and rounded[3].y == -2 and rounded[4].y == -2, "rounding");
    assert(truncated.y == 2 and nearest.y == 4, "rounding above zero");
    assert(near(asReal.y, -3), "asReal.y");
    assert(even[2].y and not even[1].y, "even");
    assert(odd[1].y and not odd[2].y, "odd");
    assert(byte[1].y == -56 and byte[2].y == 255, "cast");
    assert(both.y == 948183201, "both.y");
    assert(either.y == -83985669, "either.y");
    assert(one.y == -1032168870, "one.y");
    assert(inverted[1].y == -2147483647 - 1 and inverted[2].y == 250, "not");
    assert(left[1].y == 168 and left[2].y == -88, "shift left");
    assert(right[1].y == -2 and right[2].y == 62, "shift right");
    annotation(experiment(StopTime = 0.5));
  end Words;

  model Frames "A balanced set is constant in the rotating frame, and the inverses undo the transforms"
    Real angle = 2 * pi * time;
    Real balanced[3] = {10 * cos(angle + 0.3 - 2 * pi * k / 3) for k in 0:2};
    Transforms.Clarke clarke[2](powerInvariant = {false, true}, each u = balanced .+ 7);
    Transforms.Park park(u = clarke[1].y, angle = angle);
    Transforms.InversePark inversePark(u = park.y, angle = angle);
    Transforms.InverseClarke phases[2](powerInvariant = {false, true}, u = {inversePark.y, clarke[2].y});
  equation
    assert(near(park.y[1], 10 * cos(0.3)), "park.y[1]");
    assert(near(park.y[2], 10 * sin(0.3)), "park.y[2]");
    assert(near(clarke[2].y * clarke[2].y, balanced * balanced, 1e-10), "power");
    assert(near(sum(abs(phases[1].y - balanced)), 0), "round trip");
    assert(near(sum(abs(phases[2].y - balanced)), 0), "power-invariant round trip");
    annotation(experiment(StopTime = 1));
  end Frames;

  model SpaceVector "Duties give the dwell times of the first sector, and too long a vector keeps its direction"
    Real angle = pi / 3 * time;
    Real direction[2] = {cos(angle), sin(angle)};
    Transforms.SpaceVectorPWM linear(dcVoltage = 100, u = 0.9 * 100 / sqrt(3) * direction);
    Transforms.SpaceVectorPWM over(useMeasuredVoltage = true, measuredVoltage = 50, u = 40 * direction);
    Transforms.Clarke given(u = over.y);
  equation
    assert(near(linear.y[1] - linear.y[2], 0.9 * sin(pi / 3 - angle)), "first active vector");
    assert(near(linear.y[2] - linear.y[3], 0.9 * sin(angle)), "second active vector");
    assert(near(linear.y[3], 1 - linear.y[1]), "equal zero vectors");
    assert(near(over.y[1] - over.y[3], 1), "on the hexagon");
    assert(near(atan2(given.y[2], given.y[1]), angle), "direction");
    annotation(experiment(StopTime = 1));
  end SpaceVector;
end BlockAlgebra;
