// A SHA-256 hash chain (FIPS 180-4): each link is the hash of the 32 bytes of the link before.
// One round a cycle, so 65 cycles a link.
//
//   0x10         how many links to compute
//   0x18         seed: the chain starts from this word, big-endian, and 28 zero bytes
//   0x20 - 0x3c  the last link, first word first
module sha_chain (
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

  localparam [255:0] INITIAL_HASH =
    256'h6a09e667_bb67ae85_3c6ef372_a54ff53a_510e527f_9b05688c_1f83d9ab_5be0cd19;
  localparam [2047:0] ROUND_CONSTANTS = {
    256'h428a2f98_71374491_b5c0fbcf_e9b5dba5_3956c25b_59f111f1_923f82a4_ab1c5ed5,
    256'hd807aa98_12835b01_243185be_550c7dc3_72be5d74_80deb1fe_9bdc06a7_c19bf174,
    256'he49b69c1_efbe4786_0fc19dc6_240ca1cc_2de92c6f_4a7484aa_5cb0a9dc_76f988da,
    256'h983e5152_a831c66d_b00327c8_bf597fc7_c6e00bf3_d5a79147_06ca6351_14292967,
    256'h27b70a85_2e1b2138_4d2c6dfc_53380d13_650a7354_766a0abb_81c2c92e_92722c85,
    256'ha2bfe8a1_a81a664b_c24b8b70_c76c51a3_d192e819_d6990624_f40e3585_106aa070,
    256'h19a4c116_1e376c08_2748774c_34b0bcb5_391c0cb3_4ed8aa4a_5b9cca4f_682e6ff3,
    256'h748f82ee_78a5636f_84c87814_8cc70208_90befffa_a4506ceb_bef9a3f7_c67178f2
  };

  function [31:0] rotr(input [31:0] x, input integer n);
    rotr = (x >> n) | (x << (32 - n));
  endfunction

  // A table filled once and only read: synthesis makes it one LUT a bit.
  reg [31:0] round_constant[0:63];
  integer i;
  initial for (i = 0; i < 64; i = i + 1) round_constant[i] = ROUND_CONSTANTS[32*(63-i)+:32];

  reg running;
  reg [31:0] links_left;
  reg [6:0] round;  // 0 to 63, then 64 for the final addition
  reg [255:0] link;
  reg [31:0] a, b, c, d, e, f, g, h;
  // The last 16 words of the message schedule, newest lowest. With no reset and only four taps,
  // it becomes shift-register LUTs.
  reg [511:0] schedule;

  wire hashing = running && links_left != 0;
  wire adding = round[6];
  assign finish = running && links_left == 0;
  assign result = link[{~result_index, 5'b0}+:32];

  wire [31:0] w2 = schedule[32*1+:32];
  wire [31:0] w7 = schedule[32*6+:32];
  wire [31:0] w15 = schedule[32*14+:32];
  wire [31:0] w16 = schedule[32*15+:32];
  wire [31:0] sigma0 = rotr(w15, 7) ^ rotr(w15, 18) ^ (w15 >> 3);
  wire [31:0] sigma1 = rotr(w2, 17) ^ rotr(w2, 19) ^ (w2 >> 10);
  // The block is the link, a one bit, zeros, and the length of 256 bits.
  wire [31:0] padding = round == 8 ? 32'h80000000 : round == 15 ? 32'd256 : 32'd0;
  wire [31:0] w = round < 8 ? link[255:224] : round < 16 ? padding : sigma1 + w7 + sigma0 + w16;

  wire [31:0] sum0 = rotr(a, 2) ^ rotr(a, 13) ^ rotr(a, 22);
  wire [31:0] sum1 = rotr(e, 6) ^ rotr(e, 11) ^ rotr(e, 25);
  wire [31:0] choice = (e & f) ^ (~e & g);
  wire [31:0] majority = (a & b) ^ (a & c) ^ (b & c);
  wire [31:0] t1 = h + sum1 + choice + round_constant[round[5:0]] + w;
  wire [31:0] t2 = sum0 + majority;

  always @(posedge ap_clk) if (hashing) schedule <= {schedule[479:0], w};

  always @(posedge ap_clk)
    if (start || adding) begin
      round <= 0;
      {a, b, c, d, e, f, g, h} <= INITIAL_HASH;
    end else if (hashing) begin
      round <= round + 1;
      {a, b, c, d, e, f, g, h} <= {t1 + t2, a, b, c, d + t1, e, f, g};
    end

  always @(posedge ap_clk)
    if (!ap_rst_n) running <= 0;
    else if (start) begin
      running <= 1;
      links_left <= count;
      link <= {seed, 224'b0};
    end else if (finish) running <= 0;
    else if (hashing && adding) begin
      links_left <= links_left - 1;
      link <= {
        INITIAL_HASH[255:224] + a, INITIAL_HASH[223:192] + b,
        INITIAL_HASH[191:160] + c, INITIAL_HASH[159:128] + d,
        INITIAL_HASH[127:96] + e, INITIAL_HASH[95:64] + f,
        INITIAL_HASH[63:32] + g, INITIAL_HASH[31:0] + h
      };
    end else if (hashing && round < 8) link <= {link[223:0], link[255:224]};
endmodule
