//! Operator overloading for algebraic types, so that a formula reads as it does in print.

/// Implements each listed operator for every mix of values and references, and for an `i64` on the right.
///
/// `owned` names a method `fn(self, &Self) -> Self` and `borrowed` a method `fn(&self, &Self) -> Self`. The
/// type also provides `fn constant(&self, i64) -> Self`.
macro_rules! operators {
    ($generics:tt $type:ty: $($trait:ident $method:ident $mode:ident $inner:ident),*) => {
        $(operators!(@one $generics $type, $trait $method $mode $inner);)*
    };
    (@left owned $value:expr) => { Clone::clone($value) };
    (@left borrowed $value:expr) => { $value };
    (@one [$($generics:tt)*] $type:ty, $trait:ident $method:ident $mode:ident $inner:ident) => {
        impl $($generics)* std::ops::$trait<&$type> for $type {
            type Output = $type;
            #[inline]
            fn $method(self, other: &$type) -> $type {
                self.$inner(other)
            }
        }
        impl $($generics)* std::ops::$trait<$type> for $type {
            type Output = $type;
            #[inline]
            fn $method(self, other: $type) -> $type {
                self.$inner(&other)
            }
        }
        impl $($generics)* std::ops::$trait<i64> for $type {
            type Output = $type;
            #[inline]
            fn $method(self, other: i64) -> $type {
                let other = self.constant(other);
                self.$inner(&other)
            }
        }
        impl $($generics)* std::ops::$trait<&$type> for &$type {
            type Output = $type;
            #[inline]
            fn $method(self, other: &$type) -> $type {
                operators!(@left $mode self).$inner(other)
            }
        }
        impl $($generics)* std::ops::$trait<$type> for &$type {
            type Output = $type;
            #[inline]
            fn $method(self, other: $type) -> $type {
                operators!(@left $mode self).$inner(&other)
            }
        }
        impl $($generics)* std::ops::$trait<i64> for &$type {
            type Output = $type;
            #[inline]
            fn $method(self, other: i64) -> $type {
                operators!(@left $mode self).$inner(&self.constant(other))
            }
        }
    };
}
