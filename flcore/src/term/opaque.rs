//! Host values that terms carry without looking inside.

use std::any::Any;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{self, AtomicU64};

/// A shared Rust value inside a term: the value of an `extern type`. It prints as `<TypeName>`.
///
/// An opaque value equals only its own clones, and orders by the time of its creation.
///
/// ```
/// use flcore::term::Opaque;
///
/// let weight = Opaque::new("Weight", 2.5_f64);
/// assert_eq!(weight.downcast_ref(), Some(&2.5_f64));
/// assert_eq!(weight, weight.clone());
/// assert_ne!(weight, Opaque::new("Weight", 2.5_f64));
/// ```
#[derive(Clone)]
pub struct Opaque(Arc<Host>);

struct Host {
    /// Stands for the identity, because an order by address would differ from run to run.
    serial: u64,
    type_name: Arc<str>,
    value: Box<dyn Any + Send + Sync>,
}

impl Opaque {
    /// Wraps `value`, whose type the rules know as `type_name`.
    pub fn new(type_name: impl Into<Arc<str>>, value: impl Any + Send + Sync) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let serial = NEXT.fetch_add(1, atomic::Ordering::Relaxed);
        Self(Arc::new(Host { serial, type_name: type_name.into(), value: Box::new(value) }))
    }

    /// The value, if it is a `T`.
    pub fn downcast_ref<T: Any>(&self) -> Option<&T> {
        self.0.value.downcast_ref()
    }

    /// The name of its type.
    pub fn type_name(&self) -> &str {
        &self.0.type_name
    }

    pub(super) fn serial(&self) -> u64 {
        self.0.serial
    }
}

impl PartialEq for Opaque {
    fn eq(&self, other: &Self) -> bool {
        self.serial() == other.serial()
    }
}

impl Eq for Opaque {}

impl Ord for Opaque {
    fn cmp(&self, other: &Self) -> Ordering {
        self.serial().cmp(&other.serial())
    }
}

impl PartialOrd for Opaque {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Opaque {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.serial());
    }
}

impl fmt::Display for Opaque {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}>", self.type_name())
    }
}

impl fmt::Debug for Opaque {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Opaque {
    /// The number, if this is what a Rust float converts to. Rules that have no `extern type` for it take it as an `f64`.
    pub(crate) fn float(&self) -> Option<super::Float> {
        let value = match self.type_name() {
            "f64" => *self.downcast_ref::<f64>()?,
            "f32" => f64::from(*self.downcast_ref::<f32>()?),
            _ => return None,
        };
        Some(super::Float::new(value))
    }
}
