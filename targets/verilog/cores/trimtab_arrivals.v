// Tells when each of several sources has delivered at least once, and then begins to wait again.
`default_nettype none

module trimtab_arrivals #(
  parameter SOURCES = 2
) (
  input wire clock,
  input wire reset,
  input wire [SOURCES-1:0] delivers,
  // High for one cycle.
  output reg all_arrived
);
  reg [SOURCES-1:0] arrived;

  wire [SOURCES-1:0] so_far = arrived | delivers;

  always @(posedge clock) begin
    arrived <= reset || &so_far ? {SOURCES{1'b0}} : so_far;
    all_arrived <= !reset && &so_far;
  end
endmodule

`default_nettype wire
