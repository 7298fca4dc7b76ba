// Four-step commutation of one output of a matrix converter, by the direction of its current
// (Burany). Each input has two devices, one for each direction. No step shorts two inputs, and none
// leaves the load's current without a path.
`default_nettype none

module trimtab_commutator #(
  parameter INPUTS = 3,
  // The cycles for which each step lasts.
  parameter STEP = 25
) (
  input wire clock,
  input wire reset,
  // Counted from 0, which a reset selects. A number past the last input is ignored.
  input wire [$clog2(INPUTS)-1:0] selected,
  // The current flows towards the load. It is taken as a commutation begins.
  input wire is_positive,
  // The gates of the devices that conduct towards the load, and away from it.
  output reg [INPUTS-1:0] forward,
  output reg [INPUTS-1:0] reverse,
  output wire busy
);
  localparam WAIT_BITS = $clog2(STEP + 1);
  localparam [31:0] LAST = STEP - 1;
  localparam [INPUTS-1:0] FIRST_INPUT = 1;
  localparam [INPUTS-1:0] NONE = 0;

  reg [1:0] step;
  reg [WAIT_BITS-1:0] waiting;
  reg [INPUTS-1:0] incoming;
  reg was_positive;

  wire [INPUTS-1:0] wanted = FIRST_INPUT << selected;
  assign busy = step != 0 || waiting != 0;

  always @(posedge clock) begin
    if (reset) begin
      step <= 2'd0;
      waiting <= {WAIT_BITS{1'b0}};
      forward <= FIRST_INPUT;
      reverse <= FIRST_INPUT;
    end else if (waiting != 0) begin
      waiting <= waiting - 1'b1;
    end else if (step != 0 || (wanted != NONE && wanted != forward)) begin
      step <= step + 1'b1;
      waiting <= LAST[WAIT_BITS-1:0];
      case (step)
        // The outgoing device that carries no current turns off.
        2'd0: begin
          incoming <= wanted;
          was_positive <= is_positive;
          if (is_positive) reverse <= NONE;
          else forward <= NONE;
        end
        // The incoming device that will carry it turns on, and then the outgoing one turns off.
        2'd1: begin
          if (was_positive) forward <= forward | incoming;
          else reverse <= reverse | incoming;
        end
        2'd2: begin
          if (was_positive) forward <= incoming;
          else reverse <= incoming;
        end
        default: begin
          forward <= incoming;
          reverse <= incoming;
        end
      endcase
    end
  end
endmodule

`default_nettype wire
