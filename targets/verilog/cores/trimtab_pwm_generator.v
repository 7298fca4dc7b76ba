// Pulses of `duty` cycles in each PERIOD, for the two switches of a half bridge. Each switch turns
// on only once both have been off for DEAD_TIME cycles. The duty is taken as a period begins.
`default_nettype none

module trimtab_pwm_generator #(
  parameter PERIOD = 1023,
  parameter DEAD_TIME = 0,
  // With 1 the pulse is in the middle of its period, and with 0 at the beginning.
  parameter CENTRED = 0
) (
  input wire clock,
  input wire reset,
  input wire [$clog2(PERIOD+1)-1:0] duty,
  output reg high,
  output reg low,
  // High in the last cycle of each period.
  output reg sync
);
  localparam BITS = $clog2(PERIOD + 1);
  localparam WAIT_BITS = $clog2(DEAD_TIME + 2);
  localparam [31:0] CYCLES = PERIOD;
  localparam [31:0] LAST = PERIOD - 1;
  localparam [31:0] DEAD = DEAD_TIME;

  reg [BITS-1:0] phase;
  reg [BITS-1:0] rise;
  reg [BITS-1:0] fall;
  reg was_on;
  reg [WAIT_BITS-1:0] waiting;

  wire ends = phase == LAST[BITS-1:0];
  wire [BITS-1:0] width = duty > LAST[BITS-1:0] ? CYCLES[BITS-1:0] : duty;
  wire [BITS-1:0] margin = CENTRED != 0 ? (CYCLES[BITS-1:0] - width) >> 1 : {BITS{1'b0}};
  wire is_on = phase >= rise && phase < fall;
  wire [WAIT_BITS-1:0] to_wait = is_on != was_on ? DEAD[WAIT_BITS-1:0] : waiting;

  always @(posedge clock) begin
    if (reset) begin
      phase <= LAST[BITS-1:0];
      rise <= {BITS{1'b0}};
      fall <= {BITS{1'b0}};
      was_on <= 1'b0;
      waiting <= DEAD[WAIT_BITS-1:0];
    end else begin
      phase <= ends ? {BITS{1'b0}} : phase + 1'b1;
      if (ends) begin
        rise <= margin;
        fall <= margin + width;
      end
      was_on <= is_on;
      waiting <= to_wait == 0 ? to_wait : to_wait - 1'b1;
    end

    high <= !reset && is_on && to_wait == 0;
    low <= !reset && !is_on && to_wait == 0;
    sync <= !reset && ends;
  end
endmodule

`default_nettype wire
