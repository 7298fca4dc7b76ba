// Counts the cycles for which a signal is high in a window of PERIOD cycles. The signals may come
// from another clock.
`default_nettype none

module trimtab_pwm_receiver #(
  parameter PERIOD = 1023,
  // What opens a window. 0: the end of the one before. 1: a falling edge of `sync`, so that the
  // sender sets the pace. 2: a rising edge of `pwm`, for a duty that is never 0 or PERIOD.
  parameter TRIGGER = 0
) (
  input wire clock,
  input wire reset,
  input wire pwm,
  input wire sync,
  output reg [$clog2(PERIOD+1)-1:0] duty,
  // High for one cycle when the duty is new.
  output reg valid
);
  localparam BITS = $clog2(PERIOD + 1);
  localparam [31:0] LAST = PERIOD - 1;

  // The first two of each guard against metastability.
  reg [2:0] pwm_samples;
  reg [2:0] sync_samples;
  // Both are 0 between windows.
  reg [BITS-1:0] seen;
  reg [BITS-1:0] highs;

  wire triggered = TRIGGER == 1 ? sync_samples[2:1] == 2'b10 : pwm_samples[2:1] == 2'b01;
  wire is_open = TRIGGER == 0 || triggered || seen != 0;
  wire [BITS-1:0] total = pwm_samples[1] ? highs + 1'b1 : highs;
  // If the sender's clock is a little fast, its next edge ends the window.
  wire restarts = TRIGGER != 0 && triggered && seen != 0;
  wire closes = seen == LAST[BITS-1:0] && !restarts;

  always @(posedge clock) begin
    pwm_samples <= reset ? 3'b000 : {pwm_samples[1:0], pwm};
    sync_samples <= reset ? 3'b000 : {sync_samples[1:0], sync};

    if (reset || closes) begin
      seen <= {BITS{1'b0}};
      highs <= {BITS{1'b0}};
    end else if (restarts) begin
      seen <= {{(BITS - 1) {1'b0}}, 1'b1};
      highs <= {{(BITS - 1) {1'b0}}, pwm_samples[1]};
    end else if (is_open) begin
      seen <= seen + 1'b1;
      highs <= total;
    end

    if (reset) duty <= {BITS{1'b0}};
    else if (closes || restarts) duty <= closes ? total : highs;
    valid <= !reset && (closes || restarts);
  end
endmodule

`default_nettype wire
