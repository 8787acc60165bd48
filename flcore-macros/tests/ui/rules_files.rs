use flcore_macros::include_rules;

include_rules!(mod mistaken, "first.fl", "second.fl");
include_rules!(mod border, "border.fl");
include_rules!(mod legacy, "latin1.fl");
include_rules!(mod wide, "wide.fl");

fn main() {}
