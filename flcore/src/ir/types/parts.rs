//! A declared type in the form in which it is compared with a Rust type.

use super::{Declarations, TypeId, TypeKind};
use crate::convert::description::Part;
use crate::source::Span;

/// Calls `read` with the parts of a type, and the place of each.
pub fn with_parts<T>(
    declarations: &Declarations,
    id: TypeId,
    read: impl FnOnce(&[Part<'_>], &[Span]) -> T,
) -> T {
    let declared = &declarations.types[id.index()];
    let generics = Vec::from_iter(declared.generics.iter().map(|name| &**name));
    let constructors = Vec::from_iter(declared.constructors.iter().map(|id| {
        let constructor = &declarations.constructors[id.index()];
        let fields = constructor.fields.iter().enumerate().map(|(position, ty)| {
            let name = constructor.field_names.as_ref().map(|names| names[position].to_string());
            (
                name.unwrap_or_else(|| position.to_string()),
                ty.display(declarations, &declared.generics).to_string(),
            )
        });
        (constructor, Vec::from_iter(fields))
    }));
    let head = match declared.kind {
        TypeKind::Enum => Part::Enum(&generics),
        TypeKind::Struct => Part::Struct(&generics),
        TypeKind::Extern => Part::Opaque,
    };
    let (mut parts, mut places) = (vec![head], vec![declared.span]);
    for (declared, fields) in &constructors {
        let constructor = &*declared.name;
        parts.push(Part::Constructor { name: constructor, has_braces: declared.field_names.is_some() });
        parts.extend(fields.iter().map(|(name, ty)| Part::Field { constructor, name, ty }));
        places.resize(parts.len(), declared.span);
    }
    read(&parts, &places)
}
