// Joins the controller to the emulator by four wires, and prints a row of CSV for each step. From
// 8 s on, the tool cuts as it does in Spindle.mo.
`default_nettype none

module spindle_loop;
  reg clock = 0;
  reg reset = 1;
  integer step = 0;
  integer steps;

  wire pwm, sync, a, b, index, missed, is_untrue;
  wire signed [31:0] speed;
  wire unused = index;
  wire [3:0] cut = step >= 8000 && step % 500 < 200 ? 4'd10 : 4'd0;

  spindle_servo servo (
    .clock(clock), .reset(reset), .a(a), .b(b), .pwm(pwm), .sync(sync), .missed(missed)
  );
  spindle_emulator emulator (
    .clock(clock), .reset(reset), .pwm(pwm), .sync(sync), .cut(cut),
    .a(a), .b(b), .index(index), .speed(speed), .is_untrue(is_untrue)
  );

  initial begin
    if (!$value$plusargs("steps=%d", steps)) steps = 9000;
    $display("\"time\",\"speed\",\"cut\",\"fault\"");
    repeat (8) #1 clock = !clock;
    reset = 0;
    while (step <= steps) #1 clock = !clock;
    $finish;
  end

  always @(posedge clock) if (sync && !reset) begin
    $display("%.3f,%.3f,%0d,%0d", step / 1000.0, speed / 1000.0, cut, missed || is_untrue);
    step <= step + 1;
  end
endmodule

`default_nettype wire
