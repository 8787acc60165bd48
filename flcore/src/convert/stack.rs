//! Further stacks for a conversion that has used up its own, on the platforms that can switch.
//!
//! Another thread will not do, since the value need not be `Sync`.

cfg_select! {
    any(all(unix, any(target_arch = "x86_64", target_arch = "aarch64")), all(windows, target_arch = "x86_64")) => {
        pub(super) struct Stack(corosensei::stack::DefaultStack);

        impl Stack {
            pub(super) const IS_SUPPORTED: bool = true;

            /// `None` if the system refuses it.
            pub(super) fn new(bytes: usize) -> Option<Self> {
                corosensei::stack::DefaultStack::new(bytes).ok().map(Self)
            }

            /// A panic goes on to the caller.
            pub(super) fn run(&mut self, work: &mut dyn FnMut()) {
                corosensei::on_stack(&mut self.0, work);
            }
        }
    }
    _ => {
        pub(super) enum Stack {}

        impl Stack {
            pub(super) const IS_SUPPORTED: bool = false;

            pub(super) fn new(_bytes: usize) -> Option<Self> {
                None
            }

            pub(super) fn run(&mut self, _work: &mut dyn FnMut()) {
                match *self {}
            }
        }
    }
}
