// A hardware-in-the-loop simulator of the spindle on one chip: PWM comes in, and the signals of an
// encoder go out. The plant steps at the end of each pulse, so the controller sets the pace.
`default_nettype none

module spindle_emulator #(
  // A step of 1 ms has 1023 * 2^SHIFT cycles.
  parameter SHIFT = 0
) (
  input wire clock,
  input wire reset,
  input wire pwm,
  input wire sync,
  // In N.m.
  input wire [3:0] cut,
  output wire a,
  output wire b,
  output wire index,
  // In mrad/s.
  output wire signed [31:0] speed,
  // The plant saturated, or turned faster than the encoder can show.
  output wire is_untrue
);
  localparam PERIOD = 1023 << SHIFT;

  wire [9+SHIFT:0] high_time;
  wire [31:0] count, read_data;
  wire has_duty, ready, has_count, saturated, overspeed;

  trimtab_pwm_receiver #(.PERIOD(PERIOD), .TRIGGER(1)) receiver (
    .clock(clock), .reset(reset), .pwm(pwm), .sync(sync), .duty(high_time), .valid(has_duty)
  );

  Plant plant (
    .clock(clock), .reset(reset), .start(has_duty), .ready(ready), .done(has_count),
    .duty({6'd0, high_time[SHIFT+:10]}), .cut({4'd0, cut}),
    .count(count), .milliradians(speed), .saturated(saturated),
    .address(1'b0), .write(1'b0), .write_data(32'd0), .read_data(read_data)
  );

  trimtab_encoder_emulator #(.WIDTH(16), .PERIOD(PERIOD), .COUNTS_PER_TURN(40000)) encoder (
    .clock(clock), .reset(reset), .load(has_count), .count(count[15:0]),
    .a(a), .b(b), .index(index), .overspeed(overspeed)
  );

  assign is_untrue = saturated || overspeed;
  wire unused = &{1'b0, high_time, count[31:16], ready, read_data};
endmodule

`default_nettype wire
