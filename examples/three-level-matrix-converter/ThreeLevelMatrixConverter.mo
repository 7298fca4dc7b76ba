model ThreeLevelMatrixConverter "A matrix converter that also switches its outputs to the star point of its filter"
  extends Trimtab.Icons.Example;
  import Trimtab.Blocks;
  import Trimtab.Electrical;
  import Trimtab.Peripherals;
  import Trimtab.Units;

  encapsulated block Controller "Space-vector modulation with a block for each region and sector, and selectors between them"
    import Trimtab.Blocks;
    import Trimtab.Constants.pi;
    import Trimtab.Electrical;
    import Trimtab.Icons;
    import Trimtab.Signals;
    import Trimtab.Units;
    extends Icons.Block;

    // The converter acts as a rectifier, which puts two inputs on an upper rail p and a lower rail n, and a three-level
    // inverter between those and the star point o. The inverter uses the nearest three virtual vectors (Busquets-Monge
    // and others, 2004), so that the star point carries no mean current. They divide each sector into five regions.

    block VectorSelector "The row of its input that an index chooses"
      extends Icons.Block;
      parameter Integer n(min = 1) "Number of rows";
      parameter Integer width(min = 1) "Length of a row";
      Signals.RealInput u[n, width] "One row for each case"
        annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
      Signals.IntegerInput index "From 1 to n"
        annotation(Placement(transformation(origin = {0, -120}, extent = {{-20, -20}, {20, 20}}, rotation = 90)));
      Signals.RealOutput y[width] "The chosen row"
        annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
    protected
      Blocks.Routing.Selector selector[width](each n = n) "One for each column"
        annotation(Placement(transformation(extent = {{-10, -10}, {10, 10}})));
    equation
      for k in 1:width loop
        connect(u[:, k], selector[k].u)
          annotation(Line(points = {{-100, 0}, {-12, 0}}, color = {0, 0, 127}));
        connect(index, selector[k].index)
          annotation(Line(points = {{0, -100}, {0, -12}}, color = {220, 110, 0}));
      end for;
      connect(selector.y, y)
        annotation(Line(points = {{11, 0}, {100, 0}}, color = {0, 0, 127}));
      annotation(Icon(graphics = {
        Line(points = {{-100, 0}, {-70, 0}, {-70, 50}, {-30, 50}, {40, 0}, {100, 0}}, color = {0, 0, 127}),
        Line(points = {{-70, 0}, {-70, -50}, {-30, -50}}, color = {0, 0, 127})}));
    end VectorSelector;

    block InputCase "Shares of the two current vectors that bound one sector of the input"
      extends Icons.Block;
      parameter Integer sector(min = 1, max = 6) "The first is centred on zero" annotation(Evaluate = true);
      Signals.RealInput angle(unit = "rad") "Angle of the input current"
        annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
      Signals.RealOutput share[2] "Of the vectors behind and ahead"
        annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
    equation
      share = {sin((2 * sector - 1) * pi / 6 - angle), sin(angle - (2 * sector - 3) * pi / 6)};
    end InputCase;

    block Rectifier "Selects the shares of the sector that the input current is in"
      extends Icons.Block;
      Signals.RealInput angle(unit = "rad") "Angle of the input current"
        annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
      Signals.RealOutput share[2] "Of the current vectors behind and ahead"
        annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
      Signals.IntegerOutput sector = mod(integer(3 / pi * angle + 0.5), 6) + 1 "From 1 to 6"
        annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
    protected
      InputCase case[6](sector = 1:6) "The formulas of each sector"
        annotation(Placement(transformation(extent = {{-50, -10}, {-30, 10}})));
      VectorSelector selector(n = 6, width = 2) "Chooses by sector"
        annotation(Placement(transformation(extent = {{10, -10}, {30, 10}})));
    equation
      for k in 1:6 loop
        connect(angle, case[k].angle)
          annotation(Line(points = {{-100, 0}, {-52, 0}}, color = {0, 0, 127}));
      end for;
      connect(case.share, selector.u)
        annotation(Line(points = {{-29, 0}, {8, 0}}, color = {0, 0, 127}));
      connect(sector, selector.index)
        annotation(Line(points = {{100, -60}, {20, -60}, {20, -12}}, color = {220, 110, 0}));
      connect(selector.y, share)
        annotation(Line(points = {{31, 0}, {97, 0}, {97, 60}, {100, 60}}, color = {0, 0, 127}));
    end Rectifier;

    block Depth "The modulation index, against the mean voltage between the rails"
      extends Icons.Block;
      Signals.RealInput amplitude(unit = "V") "Wanted peak phase voltage of the output"
        annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
      Signals.RealInput available(unit = "V") "Highest amplitude that the supply allows"
        annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
      Signals.RealInput share[2] "Of the two current vectors"
        annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
      Signals.RealOutput m "From 0 to 1"
        annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
    equation
      m = min(amplitude / available, 1) * sum(share);
    end Depth;

    block Locator "The sector and the region that the output voltage is in"
      extends Icons.Block;
      Signals.RealInput m "Modulation index"
        annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
      Signals.RealInput angle(unit = "rad") "Angle of the output voltage"
        annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
      Signals.IntegerOutput sector "From 1 to 6; the first starts at zero"
        annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
      Signals.IntegerOutput region "From 1 to 5"
        annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
    protected
      Units.Angle theta = abs(angle - 2 * pi / 3 * div(sector, 2)) "From the long vector with one output on p";
      Units.Ratio g = m * sin(pi / 3 - theta) "The voltage along that vector";
      Units.Ratio h = m * sin(theta) "The voltage along the sector's other long vector";
    equation
      sector = min(integer(3 / pi * angle), 5) + 1;
      region = if g + h <= 0.5 then 1
        elseif g + 2 * h <= 1 then (if 2 * g + h <= 1 then 2 else 3)
        elseif 2 * g + h <= 1 then 5 else 4;
    end Locator;

    partial block OutputCase "Dwell times of five states, which give the levels of the highest, middle and lowest output"
      extends Icons.Block;
      parameter Integer sector(min = 1, max = 6) "The first starts at zero" annotation(Evaluate = true);
      Signals.RealInput m "Modulation index"
        annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
      Signals.RealInput angle(unit = "rad") "Angle of the output voltage"
        annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
      Signals.RealOutput dwell[5] "Share of the period for each state"
        annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
    protected
      Units.Angle theta = if mod(sector, 2) == 1 then angle - (sector - 1) * pi / 3 else sector * pi / 3 - angle
        "From the long vector with one output on p";
    end OutputCase;

    block Region1 "Between zero and the short vectors: onn, oon, ooo, poo, ppo"
      extends OutputCase;
    equation
      dwell = {
        m * sin(pi / 3 - theta),
        m * sin(theta),
        1 - 2 * m * sin(theta + pi / 3),
        m * sin(pi / 3 - theta),
        m * sin(theta)};
    end Region1;

    block Region2 "Between the short vectors and the medium one: onn, oon, pon, poo, ppo"
      extends OutputCase;
    equation
      dwell = {
        m * sin(pi / 3 - theta),
        1 - sqrt(3) * m * cos(theta),
        2 * m * sin(theta + pi / 3) - 1,
        1 - sqrt(3) * m * sin(theta + pi / 6),
        m * sin(theta)};
    end Region2;

    block Region3 "Beside the first long vector: onn, pnn, pon, poo, ppo"
      extends OutputCase;
    equation
      dwell = {
        1 - m * sin(theta + pi / 3),
        sqrt(3) * m * cos(theta) - 1,
        m * sin(theta),
        1 - sqrt(3) * m * sin(theta + pi / 6),
        m * sin(theta)};
    end Region3;

    block Region4 "Between the long vectors: onn, pnn, pon, ppn, ppo"
      extends OutputCase;
    equation
      dwell = {
        1 - m * sin(theta + pi / 3),
        sqrt(3) * m * cos(theta) - 1,
        1 - m * sin(theta + pi / 3),
        sqrt(3) * m * sin(theta + pi / 6) - 1,
        1 - m * sin(theta + pi / 3)};
    end Region4;

    block Region5 "Beside the second long vector: onn, oon, pon, ppn, ppo"
      extends OutputCase;
    equation
      dwell = {
        m * sin(pi / 3 - theta),
        1 - sqrt(3) * m * cos(theta),
        m * sin(pi / 3 - theta),
        sqrt(3) * m * sin(theta + pi / 6) - 1,
        1 - m * sin(theta + pi / 3)};
    end Region5;

    block Region "Selects one region's dwell times for the sector that the output voltage is in"
      extends Icons.Block;
      Signals.RealInput m "Modulation index"
        annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
      Signals.RealInput angle(unit = "rad") "Angle of the output voltage"
        annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
      Signals.IntegerInput sector "From 1 to 6"
        annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
      Signals.RealOutput dwell[5] "Share of the period for each state"
        annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
      replaceable OutputCase case[6](sector = 1:6) "The formulas of each sector"
        annotation(Placement(transformation(extent = {{-40, -10}, {-20, 10}})));
      VectorSelector selector(n = 6, width = 5) "Chooses by sector"
        annotation(Placement(transformation(extent = {{20, -10}, {40, 10}})));
    equation
      for k in 1:6 loop
        connect(m, case[k].m)
          annotation(Line(points = {{-100, 60}, {-45, 60}, {-45, 6}, {-42, 6}}, color = {0, 0, 127}));
        connect(angle, case[k].angle)
          annotation(Line(points = {{-100, 0}, {-45, 0}, {-45, -6}, {-42, -6}}, color = {0, 0, 127}));
      end for;
      connect(case.dwell, selector.u)
        annotation(Line(points = {{-19, 0}, {18, 0}}, color = {0, 0, 127}));
      connect(sector, selector.index)
        annotation(Line(points = {{-100, -60}, {30, -60}, {30, -12}}, color = {220, 110, 0}));
      connect(selector.y, dwell)
        annotation(Line(points = {{41, 0}, {100, 0}}, color = {0, 0, 127}));
    end Region;

    block Pattern "Runs through the inverter's states on one current vector, and back on the other"
      extends Icons.Block;
      Signals.RealInput inverter[5] "Dwell times of the inverter's states"
        annotation(Placement(transformation(extent = {{-140, 60}, {-100, 100}})));
      Signals.IntegerInput outputSector "Sector of the output voltage"
        annotation(Placement(transformation(extent = {{-140, 20}, {-100, 60}})));
      Signals.IntegerInput region "Region within it"
        annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
      Signals.RealInput share[2] "Of the two current vectors"
        annotation(Placement(transformation(extent = {{-140, -60}, {-100, -20}})));
      Signals.IntegerInput inputSector "Sector of the input current"
        annotation(Placement(transformation(extent = {{-140, -100}, {-100, -60}})));
      Signals.RealOutput dwell[10] "Share of the period for each state"
        annotation(Placement(transformation(extent = {{100, 20}, {120, 40}})));
      Signals.IntegerOutput state[10, 3] "For each state, the input that each output is on"
        annotation(Placement(transformation(extent = {{100, -40}, {120, -20}})));
    protected
      constant Integer p = 1 "The upper rail";
      constant Integer o = 2 "The star point";
      constant Integer n = 3 "The lower rail";
      constant Integer levels[5, 5, 3] = {
        [o, n, n; o, o, n; o, o, o; p, o, o; p, p, o],
        [o, n, n; o, o, n; p, o, n; p, o, o; p, p, o],
        [o, n, n; p, n, n; p, o, n; p, o, o; p, p, o],
        [o, n, n; p, n, n; p, o, n; p, p, n; p, p, o],
        [o, n, n; o, o, n; p, o, n; p, p, n; p, p, o]} "The states of each region";
      constant Integer rank[6, 3] = [1, 2, 3; 2, 1, 3; 3, 1, 2; 3, 2, 1; 2, 3, 1; 1, 3, 2]
        "In each sector, whether each output is the highest, the middle or the lowest";
      constant Integer rails[7, 3] = [1, 4, 2; 1, 4, 3; 2, 4, 3; 2, 4, 1; 3, 4, 1; 3, 4, 2; 1, 4, 2]
        "Inputs on p, o and n for each current vector, from -30 degrees";
      Units.Ratio behind(min = 0, max = 1) = share[1] / sum(share) "Share of the period on the first current vector";
    equation
      for step in 1:5 loop
        dwell[step] = behind * inverter[step];
        dwell[11 - step] = (1 - behind) * inverter[step];
        for k in 1:3 loop
          state[step, k] = rails[inputSector, levels[region, step, rank[outputSector, k]]];
          state[11 - step, k] = rails[inputSector + 1, levels[region, step, rank[outputSector, k]]];
        end for;
      end for;
    end Pattern;

    parameter Units.Time period(min = 0) = 2e-4 "Sample and switching period";
    Signals.RealInput amplitude(unit = "V", min = 0, max = 300) "Wanted peak phase voltage of the output"
      annotation(Placement(transformation(extent = {{-220, 70}, {-200, 90}}),
        iconTransformation(extent = {{-140, 55}, {-100, 95}})));
    Signals.RealInput frequency(unit = "Hz", min = -200, max = 200) "Wanted frequency of the output"
      annotation(Placement(transformation(extent = {{-220, 20}, {-200, 40}}),
        iconTransformation(extent = {{-140, 5}, {-100, 45}})));
    Signals.RealInput voltage[3](each unit = "V", each min = -400, each max = 400) "Phase voltages of the supply"
      annotation(Placement(transformation(extent = {{-220, -40}, {-200, -20}}),
        iconTransformation(extent = {{-140, -95}, {-100, -55}})));
    Signals.RealInput current[3](each unit = "A", each min = -50, each max = 50) "Currents of the supply"
      annotation(Placement(transformation(extent = {{-220, -90}, {-200, -70}}),
        iconTransformation(extent = {{-140, -45}, {-100, -5}})));
    Signals.RealOutput dwell[10](each min = 0, each max = 1) "Share of the period for each switch state"
      annotation(Placement(transformation(extent = {{190, -64}, {210, -44}}),
        iconTransformation(extent = {{100, 20}, {120, 40}})));
    Signals.IntegerOutput state[10, 3](each min = 1, each max = 4) "For each state, the input that each output is on"
      annotation(Placement(transformation(extent = {{190, -100}, {210, -80}}),
        iconTransformation(extent = {{100, -40}, {120, -20}})));

    Blocks.Discrete.ZeroOrderHold sampled(period = period) "The amplitude at each sample"
      annotation(Placement(transformation(extent = {{-175, 70}, {-155, 90}})));
    Electrical.Control.PhaseAccumulator phase(period = period) "Angle of the output voltage"
      annotation(Placement(transformation(extent = {{-175, 20}, {-155, 40}})));
    Blocks.Transforms.Clarke voltageVector "Supply voltage, alpha and beta"
      annotation(Placement(transformation(extent = {{-175, -40}, {-155, -20}})));
    Blocks.Transforms.Clarke currentVector "Supply current, alpha and beta"
      annotation(Placement(transformation(extent = {{-175, -90}, {-155, -70}})));
    Electrical.Control.DisplacementLoop displacement(period = period, ratedCurrent = 12) "Angle of the input current"
      annotation(Placement(transformation(extent = {{-135, -65}, {-115, -45}})));
    Rectifier rectifier "Shares of the input's current vectors"
      annotation(Placement(transformation(extent = {{-95, -59}, {-75, -39}})));
    Depth depth "Modulation index"
      annotation(Placement(transformation(extent = {{-70, 64}, {-50, 84}})));
    Locator locator "Sector and region of the output"
      annotation(Placement(transformation(extent = {{-35, -30}, {-15, -10}})));
  protected
    // Protected, since a result that recorded every case would need them all computed.
    Region region1(redeclare Region1 case) "Dwell times in region 1"
      annotation(Placement(transformation(extent = {{45, 90}, {65, 110}})));
    Region region2(redeclare Region2 case) "Dwell times in region 2"
      annotation(Placement(transformation(extent = {{45, 60}, {65, 80}})));
    Region region3(redeclare Region3 case) "Dwell times in region 3"
      annotation(Placement(transformation(extent = {{45, 30}, {65, 50}})));
    Region region4(redeclare Region4 case) "Dwell times in region 4"
      annotation(Placement(transformation(extent = {{45, 0}, {65, 20}})));
    Region region5(redeclare Region5 case) "Dwell times in region 5"
      annotation(Placement(transformation(extent = {{45, -30}, {65, -10}})));
    VectorSelector selector(n = 5, width = 5) "Chooses by region"
      annotation(Placement(transformation(extent = {{95, 30}, {115, 50}})));
    Pattern pattern "The switch states and their times"
      annotation(Placement(transformation(extent = {{135, -80}, {175, -40}})));
  equation
    connect(amplitude, sampled.u)
      annotation(Line(points = {{-200, 80}, {-177, 80}}, color = {0, 0, 127}));
    connect(frequency, phase.u)
      annotation(Line(points = {{-200, 30}, {-177, 30}}, color = {0, 0, 127}));
    connect(voltage, voltageVector.u)
      annotation(Line(points = {{-200, -30}, {-177, -30}}, color = {0, 0, 127}));
    connect(current, currentVector.u)
      annotation(Line(points = {{-200, -80}, {-177, -80}}, color = {0, 0, 127}));
    connect(voltageVector.y, displacement.voltage)
      annotation(Line(points = {{-154, -30}, {-140, -30}, {-140, -49}, {-137, -49}}, color = {0, 0, 127}));
    connect(currentVector.y, displacement.current)
      annotation(Line(points = {{-154, -80}, {-140, -80}, {-140, -61}, {-137, -61}}, color = {0, 0, 127}));
    connect(displacement.angle, rectifier.angle)
      annotation(Line(points = {{-114, -49}, {-97, -49}}, color = {0, 0, 127}));
    connect(sampled.y, depth.amplitude)
      annotation(Line(points = {{-154, 80}, {-72, 80}}, color = {0, 0, 127}));
    connect(displacement.available, depth.available)
      annotation(Line(points = {{-114, -61}, {-105, -61}, {-105, 74}, {-72, 74}}, color = {0, 0, 127}));
    connect(rectifier.share, depth.share)
      annotation(Line(points = {{-74, -43}, {-70, -43}, {-70, -30}, {-75, -30}, {-75, 68}, {-72, 68}}, color = {0, 0, 127}));
    connect(depth.m, locator.m)
      annotation(Line(points = {{-49, 74}, {-40, 74}, {-40, -14}, {-37, -14}}, color = {0, 0, 127}));
    connect(phase.y, locator.angle)
      annotation(Line(points = {{-154, 30}, {-145, 30}, {-145, -26}, {-37, -26}}, color = {0, 0, 127}));

    connect(depth.m, region1.m)
      annotation(Line(points = {{-49, 74}, {-15, 74}, {-15, 106}, {43, 106}}, color = {0, 0, 127}));
    connect(phase.y, region1.angle)
      annotation(Line(points = {{-154, 30}, {-145, 30}, {-145, 100}, {43, 100}}, color = {0, 0, 127}));
    connect(locator.sector, region1.sector)
      annotation(Line(points = {{-14, -14}, {-10, -14}, {-10, 94}, {43, 94}}, color = {220, 110, 0}));
    connect(region1.dwell, selector.u[1, :])
      annotation(Line(points = {{66, 100}, {70, 100}, {70, 40}, {93, 40}}, color = {0, 0, 127}));

    connect(depth.m, region2.m)
      annotation(Line(points = {{-49, 74}, {40, 74}, {40, 76}, {43, 76}}, color = {0, 0, 127}));
    connect(phase.y, region2.angle)
      annotation(Line(points = {{-154, 30}, {-145, 30}, {-145, 100}, {35, 100}, {35, 70}, {43, 70}}, color = {0, 0, 127}));
    connect(locator.sector, region2.sector)
      annotation(Line(points = {{-14, -14}, {-10, -14}, {-10, 64}, {43, 64}}, color = {220, 110, 0}));
    connect(region2.dwell, selector.u[2, :])
      annotation(Line(points = {{66, 70}, {70, 70}, {70, 40}, {93, 40}}, color = {0, 0, 127}));

    connect(depth.m, region3.m)
      annotation(Line(points = {{-49, 74}, {-5, 74}, {-5, 46}, {43, 46}}, color = {0, 0, 127}));
    connect(phase.y, region3.angle)
      annotation(Line(points = {{-154, 30}, {-145, 30}, {-145, 100}, {35, 100}, {35, 40}, {43, 40}}, color = {0, 0, 127}));
    connect(locator.sector, region3.sector)
      annotation(Line(points = {{-14, -14}, {-10, -14}, {-10, 34}, {43, 34}}, color = {220, 110, 0}));
    connect(region3.dwell, selector.u[3, :])
      annotation(Line(points = {{66, 40}, {93, 40}}, color = {0, 0, 127}));

    connect(depth.m, region4.m)
      annotation(Line(points = {{-49, 74}, {-5, 74}, {-5, 16}, {43, 16}}, color = {0, 0, 127}));
    connect(phase.y, region4.angle)
      annotation(Line(points = {{-154, 30}, {-145, 30}, {-145, 100}, {35, 100}, {35, 10}, {43, 10}}, color = {0, 0, 127}));
    connect(locator.sector, region4.sector)
      annotation(Line(points = {{-14, -14}, {-10, -14}, {-10, 4}, {43, 4}}, color = {220, 110, 0}));
    connect(region4.dwell, selector.u[4, :])
      annotation(Line(points = {{66, 10}, {70, 10}, {70, 40}, {93, 40}}, color = {0, 0, 127}));

    connect(depth.m, region5.m)
      annotation(Line(points = {{-49, 74}, {-5, 74}, {-5, -14}, {43, -14}}, color = {0, 0, 127}));
    connect(phase.y, region5.angle)
      annotation(Line(points = {{-154, 30}, {-145, 30}, {-145, 100}, {35, 100}, {35, -20}, {43, -20}}, color = {0, 0, 127}));
    connect(locator.sector, region5.sector)
      annotation(Line(points = {{-14, -14}, {-5, -14}, {-5, -26}, {43, -26}}, color = {220, 110, 0}));
    connect(region5.dwell, selector.u[5, :])
      annotation(Line(points = {{66, -20}, {70, -20}, {70, 40}, {93, 40}}, color = {0, 0, 127}));

    connect(locator.region, selector.index)
      annotation(Line(points = {{-14, -26}, {-10, -26}, {-10, -35}, {105, -35}, {105, 28}}, color = {220, 110, 0}));
    connect(selector.y, pattern.inverter)
      annotation(Line(points = {{116, 40}, {128, 40}, {128, -44}, {131, -44}}, color = {0, 0, 127}));
    connect(locator.sector, pattern.outputSector)
      annotation(Line(points = {{-14, -14}, {-5, -14}, {-5, -52}, {131, -52}}, color = {220, 110, 0}));
    connect(locator.region, pattern.region)
      annotation(Line(points = {{-14, -26}, {-10, -26}, {-10, -35}, {105, -35}, {105, -60}, {131, -60}}, color = {220, 110, 0}));
    connect(rectifier.share, pattern.share)
      annotation(Line(points = {{-74, -43}, {-65, -43}, {-65, -68}, {131, -68}}, color = {0, 0, 127}));
    connect(rectifier.sector, pattern.inputSector)
      annotation(Line(points = {{-74, -55}, {-70, -55}, {-70, -76}, {131, -76}}, color = {220, 110, 0}));
    connect(pattern.dwell, dwell)
      annotation(Line(points = {{177, -54}, {190, -54}}, color = {0, 0, 127}));
    connect(pattern.state, state)
      annotation(Line(points = {{177, -66}, {187, -66}, {187, -90}, {190, -90}}, color = {220, 110, 0}));
    annotation(Diagram(coordinateSystem(extent = {{-200, -130}, {200, 130}})));
  end Controller;

  parameter Units.Time period(min = 0) = 2e-4 "Sample and switching period";
  output Units.Voltage supplyVoltage = supply.p[1].v "Voltage of the supply's first phase";
  output Units.Current supplyCurrent[3] = meter.y "Currents of the supply";
  output Units.Voltage lineVoltage = converter.load[1].v - converter.load[2].v "Voltage between two outputs";
  output Units.Current loadCurrent[3] = loadInductor.i "Currents of the load";
protected
  Electrical.Sources.ThreePhaseVoltage supply(lineVoltage = 400, frequency = 50) "The grid"
    annotation(Placement(transformation(extent = {{-155, 50}, {-175, 70}})));
  Electrical.Ground ground "Neutral of the grid"
    annotation(Placement(transformation(extent = {{-195, 20}, {-175, 40}})));
  Electrical.Sensors.Potential probe[3] "Supply voltages"
    annotation(Placement(transformation(origin = {-140, 20}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Electrical.Sensors.Current meter[3] "Supply currents"
    annotation(Placement(transformation(extent = {{-125, 50}, {-105, 70}})));
  Electrical.Inductor choke[3](each L = 2e-3) "Series part of the input filter"
    annotation(Placement(transformation(extent = {{-80, 50}, {-60, 70}})));
  Electrical.Resistor damper[3](each R = 20) "Damps the filter's resonance at 800 Hz"
    annotation(Placement(transformation(extent = {{-80, 80}, {-60, 100}})));
  Electrical.Capacitor capacitor[3](each C = 20e-6) "Carries the switched current"
    annotation(Placement(transformation(origin = {-40, 35}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Electrical.Star neutral "Star point of the capacitors"
    annotation(Placement(transformation(extent = {{-25, 5}, {-5, 25}})));
  Electrical.Converters.SwitchedMatrixConverter converter(inputs = 4) "Twelve bidirectional switches"
    annotation(Placement(transformation(extent = {{40, 50}, {60, 70}})));
  Electrical.Resistor loadResistor[3](each R = 15) "Resistance of the load"
    annotation(Placement(transformation(extent = {{80, 50}, {100, 70}})));
  Electrical.Inductor loadInductor[3](each L = 0.01) "Inductance of the load"
    annotation(Placement(transformation(extent = {{115, 50}, {135, 70}})));
  Electrical.Star loadStar "Star point of the load"
    annotation(Placement(transformation(extent = {{150, 50}, {170, 70}})));
  Blocks.Sources.Ramp amplitude(height = 250, duration = 0.03) "Wanted peak phase voltage"
    annotation(Placement(transformation(extent = {{-85, -15}, {-65, 5}})));
  Blocks.Sources.Constant frequency(k = 25) "Wanted frequency"
    annotation(Placement(transformation(extent = {{-85, -45}, {-65, -25}})));
  Peripherals.ADC voltageAdc[3](each period = period, each uMax = 400) "Reads the supply voltages"
    annotation(Placement(transformation(extent = {{-85, -105}, {-65, -85}})));
  Peripherals.ADC currentAdc[3](each period = period, each uMax = 50) "Reads the supply currents"
    annotation(Placement(transformation(extent = {{-85, -75}, {-65, -55}})));
  Controller controller(period = period) "The firmware"
    annotation(Placement(transformation(extent = {{-35, -70}, {5, -30}})));
  Electrical.Converters.Sequencer sequencer(period = period, steps = 10) "Times the switches"
    annotation(Placement(transformation(extent = {{20, -60}, {40, -40}})));
initial equation
  // The capacitors are charged, and no current flows.
  capacitor.v = supply.p.v;
  choke.i = zeros(3);
  loadInductor[1:2].i = zeros(2);
equation
  connect(supply.n, ground.p)
    annotation(Line(points = {{-175, 60}, {-185, 60}, {-185, 40}}, color = {170, 70, 20}));
  connect(supply.p, probe.p)
    annotation(Line(points = {{-155, 60}, {-140, 60}, {-140, 30}}, color = {170, 70, 20}));
  connect(supply.p, meter.p)
    annotation(Line(points = {{-155, 60}, {-125, 60}}, color = {170, 70, 20}));
  connect(meter.n, choke.p)
    annotation(Line(points = {{-105, 60}, {-80, 60}}, color = {170, 70, 20}));
  connect(choke.p, damper.p)
    annotation(Line(points = {{-80, 60}, {-85, 60}, {-85, 90}, {-80, 90}}, color = {170, 70, 20}));
  connect(choke.n, damper.n)
    annotation(Line(points = {{-60, 60}, {-55, 60}, {-55, 90}, {-60, 90}}, color = {170, 70, 20}));
  connect(choke.n, capacitor.p)
    annotation(Line(points = {{-60, 60}, {-40, 60}, {-40, 45}}, color = {170, 70, 20}));
  connect(capacitor.n, neutral.p)
    annotation(Line(points = {{-40, 25}, {-40, 15}, {-25, 15}}, color = {170, 70, 20}));
  connect(choke.n, converter.supply[1:3])
    annotation(Line(points = {{-60, 60}, {40, 60}}, color = {170, 70, 20}));
  connect(neutral.n, converter.supply[4])
    annotation(Line(points = {{-5, 15}, {0, 15}, {0, 60}, {40, 60}}, color = {170, 70, 20}));
  connect(converter.load, loadResistor.p)
    annotation(Line(points = {{60, 60}, {80, 60}}, color = {170, 70, 20}));
  connect(loadResistor.n, loadInductor.p)
    annotation(Line(points = {{100, 60}, {115, 60}}, color = {170, 70, 20}));
  connect(loadInductor.n, loadStar.p)
    annotation(Line(points = {{135, 60}, {150, 60}}, color = {170, 70, 20}));
  connect(probe.y, voltageAdc.u)
    annotation(Line(points = {{-140, 9}, {-140, -95}, {-87, -95}}, color = {0, 0, 127}));
  connect(meter.y, currentAdc.u)
    annotation(Line(points = {{-115, 49}, {-115, -65}, {-87, -65}}, color = {0, 0, 127}));
  connect(amplitude.y, controller.amplitude)
    annotation(Line(points = {{-64, -5}, {-42, -5}, {-42, -35}, {-39, -35}}, color = {0, 0, 127}));
  connect(frequency.y, controller.frequency)
    annotation(Line(points = {{-64, -35}, {-60, -35}, {-60, -45}, {-39, -45}}, color = {0, 0, 127}));
  connect(voltageAdc.y, controller.voltage)
    annotation(Line(points = {{-64, -95}, {-42, -95}, {-42, -65}, {-39, -65}}, color = {0, 0, 127}));
  connect(currentAdc.y, controller.current)
    annotation(Line(points = {{-64, -65}, {-60, -65}, {-60, -55}, {-39, -55}}, color = {0, 0, 127}));
  connect(controller.dwell, sequencer.dwell)
    annotation(Line(points = {{7, -44}, {18, -44}}, color = {0, 0, 127}));
  connect(controller.state, sequencer.state)
    annotation(Line(points = {{7, -56}, {18, -56}}, color = {220, 110, 0}));
  connect(sequencer.connection, converter.connection)
    annotation(Line(points = {{41, -50}, {50, -50}, {50, 48}}, color = {220, 110, 0}));
  annotation(experiment(StopTime = 0.09, Interval = 1e-4),
    Diagram(coordinateSystem(extent = {{-210, -120}, {210, 120}})));
end ThreeLevelMatrixConverter;
