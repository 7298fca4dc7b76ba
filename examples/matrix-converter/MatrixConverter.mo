model MatrixConverter "A direct converter from 50 Hz to 25 Hz that draws its current in phase with the supply"
  extends Trimtab.Icons.Example;
  import Trimtab.Blocks;
  import Trimtab.Electrical;
  import Trimtab.Peripherals;
  import Trimtab.Units;

  encapsulated block Controller "Direct space-vector modulation, with the input current held in phase"
    import Trimtab.Blocks;
    import Trimtab.Constants.pi;
    import Trimtab.Electrical;
    import Trimtab.Icons;
    import Trimtab.Signals;
    import Trimtab.Units;
    extends Icons.Block;

    block Modulator "Four active states and a zero state, each one commutation from the last (Casadei and others, 1993)"
      extends Icons.Block;
      Signals.RealInput amplitude(unit = "V") "Wanted peak phase voltage of the output"
        annotation(Placement(transformation(extent = {{-140, 55}, {-100, 95}})));
      Signals.RealInput outputAngle(unit = "rad") "Angle of the output voltage"
        annotation(Placement(transformation(extent = {{-140, 5}, {-100, 45}})));
      Signals.RealInput inputAngle(unit = "rad") "Angle of the input current"
        annotation(Placement(transformation(extent = {{-140, -45}, {-100, -5}})));
      Signals.RealInput available(unit = "V") "Highest amplitude that the supply allows"
        annotation(Placement(transformation(extent = {{-140, -95}, {-100, -55}})));
      Signals.RealOutput dwell[5] "Share of the period for each state"
        annotation(Placement(transformation(extent = {{100, 20}, {120, 40}})));
      Signals.IntegerOutput state[5, 3] "For each state, the input that each output is on"
        annotation(Placement(transformation(extent = {{100, -40}, {120, -20}})));
    protected
      // The converter acts as a rectifier, which puts two inputs on two rails, and an inverter between those rails.
      constant Integer rails[7, 2] = [1, 2; 1, 3; 2, 3; 2, 1; 3, 1; 3, 2; 1, 2]
        "Inputs on the upper and lower rail for each current vector, from -30 degrees";
      constant Integer legs[7, 3] = [1, 2, 2; 1, 1, 2; 2, 1, 2; 2, 1, 1; 2, 2, 1; 1, 2, 1; 1, 2, 2]
        "Rail of each output for each voltage vector, from 0 degrees";
      Integer inputSixths = integer(3 / pi * inputAngle + 0.5) "Current vectors that the input has passed";
      Integer outputSixths = integer(3 / pi * outputAngle) "Voltage vectors that the output has passed";
      Integer inputSector = mod(inputSixths, 6) + 1 "The current vector behind the input";
      Integer outputSector = mod(outputSixths, 6) + 1 "The voltage vector behind the output";
      Units.Angle beta = inputAngle + pi / 6 - inputSixths * pi / 3 "Angle of the input within its sector";
      Units.Angle alpha = outputAngle - outputSixths * pi / 3 "Angle of the output within its sector";
      Units.Ratio rectifier[2] = {sin(pi / 3 - beta), sin(beta)} "Shares of the current vectors behind and ahead";
      Units.Ratio inverter[2] = min(amplitude / available, 1) * {sin(pi / 3 - alpha), sin(alpha)}
        "Shares of the voltage vectors behind and ahead";
      Integer near = mod(inputSector + outputSector + 1, 2) "0 or 1: the voltage vector with one output on the rail that changes";
      Integer far = 1 - near "The other voltage vector";
    equation
      dwell = {rectifier[1] * inverter[1 + far], rectifier[1] * inverter[1 + near],
        rectifier[2] * inverter[1 + near], rectifier[2] * inverter[1 + far], 1 - sum(rectifier) * sum(inverter)};
      for k in 1:3 loop
        state[1, k] = rails[inputSector, legs[outputSector + far, k]];
        state[2, k] = rails[inputSector, legs[outputSector + near, k]];
        state[3, k] = rails[inputSector + 1, legs[outputSector + near, k]];
        state[4, k] = rails[inputSector + 1, legs[outputSector + far, k]];
        state[5, k] = rails[inputSector + 1, 1 + mod(inputSector, 2)];
      end for;
      annotation(Icon(graphics = {
        Polygon(points = {{80, 0}, {40, 69}, {-40, 69}, {-80, 0}, {-40, -69}, {40, -69}, {80, 0}}, lineColor = {0, 0, 127}),
        Line(points = {{0, 0}, {50, 30}}, color = {0, 0, 127})}));
    end Modulator;

    parameter Units.Time period(min = 0) = 2e-4 "Sample and switching period";
    Signals.RealInput amplitude(unit = "V", min = 0, max = 300) "Wanted peak phase voltage of the output"
      annotation(Placement(transformation(extent = {{-130, 70}, {-110, 90}}),
        iconTransformation(extent = {{-140, 55}, {-100, 95}})));
    Signals.RealInput frequency(unit = "Hz", min = -200, max = 200) "Wanted frequency of the output"
      annotation(Placement(transformation(extent = {{-130, 20}, {-110, 40}}),
        iconTransformation(extent = {{-140, 5}, {-100, 45}})));
    Signals.RealInput voltage[3](each unit = "V", each min = -400, each max = 400) "Phase voltages of the supply"
      annotation(Placement(transformation(extent = {{-130, -40}, {-110, -20}}),
        iconTransformation(extent = {{-140, -95}, {-100, -55}})));
    Signals.RealInput current[3](each unit = "A", each min = -50, each max = 50) "Currents of the supply"
      annotation(Placement(transformation(extent = {{-130, -90}, {-110, -70}}),
        iconTransformation(extent = {{-140, -45}, {-100, -5}})));
    Signals.RealOutput dwell[5](each min = 0, each max = 1) "Share of the period for each switch state"
      annotation(Placement(transformation(extent = {{100, -4}, {120, 16}}),
        iconTransformation(extent = {{100, 20}, {120, 40}})));
    Signals.IntegerOutput state[5, 3](each min = 1, each max = 3) "For each state, the input that each output is on"
      annotation(Placement(transformation(extent = {{100, -40}, {120, -20}}),
        iconTransformation(extent = {{100, -40}, {120, -20}})));

    Blocks.Discrete.ZeroOrderHold sampled(period = period) "The amplitude at each sample"
      annotation(Placement(transformation(extent = {{-80, 70}, {-60, 90}})));
    Electrical.Control.PhaseAccumulator phase(period = period) "Angle of the output voltage"
      annotation(Placement(transformation(extent = {{-80, 20}, {-60, 40}})));
    Blocks.Transforms.Clarke voltageVector "Supply voltage, alpha and beta"
      annotation(Placement(transformation(extent = {{-80, -40}, {-60, -20}})));
    Blocks.Transforms.Clarke currentVector "Supply current, alpha and beta"
      annotation(Placement(transformation(extent = {{-80, -90}, {-60, -70}})));
    Electrical.Control.DisplacementLoop displacement(period = period, ratedCurrent = 12) "Angle of the input current"
      annotation(Placement(transformation(extent = {{-35, -65}, {-15, -45}})));
    Modulator modulator "The switch states and their times"
      annotation(Placement(transformation(extent = {{30, -20}, {70, 20}})));
  equation
    connect(amplitude, sampled.u)
      annotation(Line(points = {{-110, 80}, {-82, 80}}, color = {0, 0, 127}));
    connect(frequency, phase.u)
      annotation(Line(points = {{-110, 30}, {-82, 30}}, color = {0, 0, 127}));
    connect(voltage, voltageVector.u)
      annotation(Line(points = {{-110, -30}, {-82, -30}}, color = {0, 0, 127}));
    connect(current, currentVector.u)
      annotation(Line(points = {{-110, -80}, {-82, -80}}, color = {0, 0, 127}));
    connect(voltageVector.y, displacement.voltage)
      annotation(Line(points = {{-59, -30}, {-40, -30}, {-40, -49}, {-37, -49}}, color = {0, 0, 127}));
    connect(currentVector.y, displacement.current)
      annotation(Line(points = {{-59, -80}, {-40, -80}, {-40, -61}, {-37, -61}}, color = {0, 0, 127}));
    connect(sampled.y, modulator.amplitude)
      annotation(Line(points = {{-59, 80}, {23, 80}, {23, 15}, {26, 15}}, color = {0, 0, 127}));
    connect(phase.y, modulator.outputAngle)
      annotation(Line(points = {{-59, 30}, {-55, 30}, {-55, 5}, {26, 5}}, color = {0, 0, 127}));
    connect(displacement.angle, modulator.inputAngle)
      annotation(Line(points = {{-14, -49}, {-10, -49}, {-10, -5}, {26, -5}}, color = {0, 0, 127}));
    connect(displacement.available, modulator.available)
      annotation(Line(points = {{-14, -61}, {23, -61}, {23, -15}, {26, -15}}, color = {0, 0, 127}));
    connect(modulator.dwell, dwell)
      annotation(Line(points = {{72, 6}, {100, 6}}, color = {0, 0, 127}));
    connect(modulator.state, state)
      annotation(Line(points = {{72, -6}, {97, -6}, {97, -30}, {100, -30}}, color = {220, 110, 0}));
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
  Electrical.Converters.SwitchedMatrixConverter converter "Nine bidirectional switches"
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
  Electrical.Converters.Sequencer sequencer(period = period, steps = 5) "Times the switches"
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
  connect(choke.n, converter.supply)
    annotation(Line(points = {{-60, 60}, {40, 60}}, color = {170, 70, 20}));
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
end MatrixConverter;
