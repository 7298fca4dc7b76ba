// The spindle's controller: the signals of an encoder come in, and PWM goes out.
`default_nettype none

module spindle_servo #(
  // A step of 1 ms has 1023 * 2^SHIFT cycles.
  parameter SHIFT = 0
) (
  input wire clock,
  input wire reset,
  input wire a,
  input wire b,
  output wire pwm,
  output wire sync,
  // The counter has lost an edge.
  output wire missed
);
  wire [15:0] count;
  reg [15:0] count_before;
  wire [15:0] edges = count - count_before;
  wire [15:0] duty;
  wire [31:0] read_data;
  wire [31:0] high_time = {16'd0, duty} << SHIFT;
  wire ready, done, saturated, pwm_low;

  trimtab_quadrature_counter #(.WIDTH(16)) counter (
    .clock(clock), .reset(reset), .a(a), .b(b), .count(count), .missed(missed)
  );

  always @(posedge clock) begin
    if (reset) count_before <= 16'd0;
    else if (sync) count_before <= count;
  end

  Servo servo (
    .clock(clock), .reset(reset), .start(sync), .ready(ready), .done(done),
    .edges(edges), .duty(duty), .saturated(saturated),
    .address(4'd0), .write(1'b0), .write_data(32'd0), .read_data(read_data)
  );

  // Until the first step has ended, the command is no torque.
  reg has_stepped;
  always @(posedge clock) has_stepped <= !reset && (has_stepped || done);

  trimtab_pwm_generator #(.PERIOD(1023 << SHIFT), .CENTRED(1)) generator (
    .clock(clock), .reset(reset),
    .duty(has_stepped ? high_time[9+SHIFT:0] : {1'b1, {(9 + SHIFT) {1'b0}}}),
    .high(pwm), .low(pwm_low), .sync(sync)
  );

  wire unused = &{1'b0, high_time[31:10+SHIFT], ready, saturated, pwm_low, read_data};
endmodule

`default_nettype wire
