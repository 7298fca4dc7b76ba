// The shift register follows its polynomial, and its words are evenly spread.
module bench;
  `include "checks.vh"

  wire [31:0] value;
  reg [63:0] bits;
  integer round, at, ones = 0;

  trimtab_lfsr #(1) lfsr (clock, reset, 1'b1, value);

  initial begin
    wake;
    for (round = 0; round < 1000; round = round + 1) begin
      bits[63:32] = value;
      cycles(1);
      bits[31:0] = value;
      for (at = 0; at < 32; at = at + 1) begin
        check("a bit", bits[at], bits[at+32] ^ bits[at+22] ^ bits[at+2] ^ bits[at+1]);
        ones = ones + bits[at];
      end
    end
    // Four standard deviations.
    check("a bias", ones < 16000 - 358 || ones > 16000 + 358, 0);
    conclude;
  end
endmodule
