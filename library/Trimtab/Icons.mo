within Trimtab;
package Icons "Outlines that the library's classes share"
  extends Icons.Package;

  partial block Block "A box with the component's name above it"
    annotation(Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}}, radius = 12, lineColor = {0, 0, 127},
        fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 110}, {150, 150}}, textString = "%name")}));
  end Block;

  partial package Package "A folder"
    annotation(Icon(graphics = {
      Polygon(points = {{-90, -70}, {-90, 70}, {-30, 70}, {-10, 45}, {90, 45}, {90, -70}, {-90, -70}},
        lineColor = {90, 100, 115}, fillColor = {230, 236, 244}, fillPattern = FillPattern.Solid)}));
  end Package;

  partial model Example "A plot, for a model that is ready to simulate"
    annotation(Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}}, radius = 12, lineColor = {0, 120, 90},
        fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-75, -60}, {-50, -60}, {-20, 80}, {15, 15}, {45, 40}, {75, 35}},
        color = {0, 120, 90}, smooth = Smooth.Bezier)}));
  end Example;

  partial model Sensor "A dial with the component's name above it"
    annotation(Icon(graphics = {
      Ellipse(extent = {{-60, -60}, {60, 60}}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-42, 15}, {-25, 42}, {25, 42}, {42, 15}}, smooth = Smooth.Bezier),
      Line(points = {{0, -20}, {24, 46}}, thickness = 0.5),
      Text(extent = {{-150, 70}, {150, 110}}, textString = "%name")}));
  end Sensor;

  partial function Function "The letter f in a circle"
    annotation(Icon(graphics = {
      Ellipse(extent = {{-90, -90}, {90, 90}}, lineColor = {90, 100, 115},
        fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-60, -60}, {60, 60}}, textString = "f")}));
  end Function;
end Icons;
