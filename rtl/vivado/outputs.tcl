# Implements the open design, and writes what Hotseat needs for each slot.

# There is no phys_opt_design: it copies registers, and differently in each slot.
proc implement {checkpoint folder} {
  foreach slot [dict keys $::SLOTS] { read_checkpoint -cell $slot $checkpoint }
  opt_design
  place_design
  route_design
  report_timing_summary -file $folder/timing.txt
  foreach check {-setup -hold} {
    set slack [get_property SLACK [get_timing_paths $check]]
    if {$slack ne "" && $slack < 0} {
      error "timing is missed by [expr {-$slack}] ns. See $folder/timing.txt."
    }
  }
}

# How a LUT memory's address pins lie on its BEL. Its bits are in another order if these differ.
proc pin_order {cell} {
  set order ""
  foreach pin [lsort [get_pins -of_objects $cell -filter {DIRECTION == IN}]] {
    foreach bel_pin [get_bel_pins -quiet -of_objects $pin] {
      if {[regexp {/W?A(\d)$} $bel_pin -> number]} { append order $number }
    }
  }
  return $order
}

# The text of a .cells file. Names are relative to the slot, so that they are the same in each.
proc cell_map {slot} {
  set prefix $slot/
  set names {}
  foreach cell [get_cells -hierarchical -filter {IS_SEQUENTIAL && PRIMITIVE_LEVEL != MACRO}] {
    set name [get_property NAME $cell]
    if {[string first $prefix $name] != 0} continue
    set name [string range $name [string length $prefix] end]
    set bel [lindex [split [get_property BEL $cell] .] end]
    if {[regexp {^([A-H])([56])LUT$} $bel -> letter half]} {
      # Two memories may share a LUT, which is saved whole.
      set bel ${letter}6LUT
      append name @$half:[pin_order $cell]
    }
    dict lappend names [get_property LOC $cell]/$bel $name
  }
  set text "hotseat-cells 1\n"
  foreach bel [lsort [dict keys $names]] {
    append text "$bel [join [lsort [dict get $names $bel]] +]\n"
  }
  return $text
}

proc write_builds {folder} {
  foreach slot [dict keys $::SLOTS] {
    write_bitstream -force -logic_location_file -cell $slot $folder/$slot.bit
    if {![file exists $folder/$slot.ll]} {
      # The whole design's listing serves too: Hotseat takes the lines that lie in the slot.
      set whole $folder/work/whole
      if {![file exists $whole.ll]} {
        write_bitstream -force -logic_location_file -no_partial_bitfile $whole.bit
      }
      file copy $whole.ll $folder/$slot.ll
    }
    write_text $folder/$slot.cells [cell_map $slot]
  }
}

# A listing left by an earlier run must not be taken for this one's.
proc prepare_folder {folder} {
  foreach slot [dict keys $::SLOTS] {
    file delete $folder/$slot.bit $folder/$slot.ll $folder/$slot.cells
  }
  file delete $folder/work/whole.ll
  file mkdir $folder/work
}
