// Sorts batches of 64 pseudo-random words in LUT RAM, by insertion: about 1,250 cycles a batch.
//
//   0x10  how many batches to sort
//   0x18  seed of the xorshift32 generator that fills them (zero gives only zeros)
//   0x20  a checksum of every sorted word, which depends on their order
//   0x24  the smallest word of the last batch
//   0x28  the largest word of the last batch
module sorter (
    input         ap_clk,
    input         ap_rst_n,
    input  [ 5:0] s_axi_control_awaddr,
    input         s_axi_control_awvalid,
    output        s_axi_control_awready,
    input  [31:0] s_axi_control_wdata,
    input         s_axi_control_wvalid,
    output        s_axi_control_wready,
    output [ 1:0] s_axi_control_bresp,
    output        s_axi_control_bvalid,
    input         s_axi_control_bready,
    input  [ 5:0] s_axi_control_araddr,
    input         s_axi_control_arvalid,
    output        s_axi_control_arready,
    output [31:0] s_axi_control_rdata,
    output [ 1:0] s_axi_control_rresp,
    output        s_axi_control_rvalid,
    input         s_axi_control_rready
);
  wire start, finish;
  wire [31:0] count, seed, result;
  wire [2:0] result_index;

  control_port control (
      ap_clk, ap_rst_n,
      s_axi_control_awaddr, s_axi_control_awvalid, s_axi_control_awready,
      s_axi_control_wdata, s_axi_control_wvalid, s_axi_control_wready,
      s_axi_control_bresp, s_axi_control_bvalid, s_axi_control_bready,
      s_axi_control_araddr, s_axi_control_arvalid, s_axi_control_arready,
      s_axi_control_rdata, s_axi_control_rresp, s_axi_control_rvalid, s_axi_control_rready,
      start, finish, count, seed, result_index, result
  );

  localparam [2:0] IDLE = 0, NEXT_BATCH = 1, FILL = 2, PICK = 3, INSERT = 4, SUM = 5;
  localparam [5:0] LAST = 63;

  reg [2:0] phase;
  reg [5:0] index;  // the word being filled, inserted or summed
  reg [5:0] hole;  // where the picked word goes, unless its left neighbour is larger
  reg [31:0] batches_left, random, picked, checksum, smallest, largest;
  reg [31:0] words[0:63];

  wire [31:0] mixed13 = random ^ (random << 13);
  wire [31:0] mixed17 = mixed13 ^ (mixed13 >> 17);
  wire [31:0] next_random = mixed17 ^ (mixed17 << 5);

  wire [5:0] read_address = phase == INSERT ? hole - 6'd1 : index;
  wire [31:0] word = words[read_address];
  wire moves_right = hole != 0 && word > picked;
  wire [5:0] write_address = phase == FILL ? index : hole;
  wire [31:0] written = phase == FILL ? next_random : moves_right ? word : picked;

  assign finish = phase == NEXT_BATCH && batches_left == 0;
  assign result =
      result_index == 0 ? checksum : result_index == 1 ? smallest : result_index == 2 ? largest : 0;

  always @(posedge ap_clk) if (phase == FILL || phase == INSERT) words[write_address] <= written;

  always @(posedge ap_clk)
    if (!ap_rst_n) phase <= IDLE;
    else if (start) begin
      phase <= NEXT_BATCH;
      batches_left <= count;
      random <= seed;
      {index, checksum, smallest, largest} <= 0;
    end else
      case (phase)
        NEXT_BATCH: phase <= finish ? IDLE : FILL;
        FILL: begin
          random <= next_random;
          index <= index + 1;
          if (index == LAST) phase <= PICK;
        end
        PICK: begin
          picked <= word;
          hole <= index;
          phase <= INSERT;
        end
        INSERT:
        if (moves_right) hole <= hole - 1;
        else begin
          index <= index + 1;
          phase <= index == LAST ? SUM : PICK;
        end
        SUM: begin
          checksum <= {checksum[26:0], checksum[31:27]} + word;
          index <= index + 1;
          if (index == 0) smallest <= word;
          if (index == LAST) begin
            largest <= word;
            batches_left <= batches_left - 1;
            phase <= NEXT_BATCH;
          end
        end
        default: ;
      endcase
endmodule
