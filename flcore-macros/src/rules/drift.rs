//! Has the Rust compiler compare each declaration in `#[host_types(..)]` with what its derives describe.

use flcore::__private::descriptions::{MOST_DIFFERENCES, Side, with_parts};
use flcore::types::{Type, TypeId};
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::Rules;
use super::layout::Layout;
use super::lint::Level;
use crate::parts;

pub(super) fn check(rules: Rules<'_>, layout: &Layout<'_>, level: Level) -> TokenStream {
    layout.listed().iter().map(|&id| level.report(&comparison(rules, layout, id))).collect()
}

fn comparison(rules: Rules<'_>, layout: &Layout<'_>, id: TypeId) -> TokenStream {
    let declarations = &rules.program.rules().declarations;
    let declared = &declarations.types[id.index()];
    let span = rules.sources.blaming(declared.span);
    let ty = instance(rules, layout, id);
    let (parts, notes) = with_parts(declarations, id, |parts, _| {
        (parts::constant(parts), parts::notes(&declared.name, parts, Side::Rules))
    });
    let (writing, reading) = (
        quote!(__describe::Probe::<#ty, __describe::Writing>),
        quote!(__describe::Probe::<#ty, __describe::Reading>),
    );
    let reports = (0..MOST_DIFFERENCES).map(|index| {
        quote_spanned! {span=>
            #writing::note::<{ __DRIFT.writing[#index] }>(|__note| __note.has_drifted());
            #reading::note::<{ __DRIFT.reading[#index] }>(|__note| __note.has_drifted());
            __HostType::<{ __DRIFT.rules[#index] }>.has_drifted();
        }
    });
    let imports = parts::imports();
    quote! {
        #imports #notes
        const __DRIFT: __describe::Drift = __describe::Drift::of(#writing::DECLARATION, #reading::DECLARATION, #parts);
        #(#reports)*
    }
}

/// The Rust type, with arguments if it needs them. Those in a signature are sure to meet its bounds.
fn instance(rules: Rules<'_>, layout: &Layout<'_>, id: TypeId) -> TokenStream {
    let declared = &rules.program.rules().declarations.types[id.index()];
    let span = rules.sources.blaming(declared.span);
    let count = declared.generics.len();
    let stand_ins = Vec::from_iter((0..count).map(|index| quote!(__describe::StandIn<#index>)));
    let general = Type::Named(id, (0..).take(count).map(Type::Parameter).collect());
    let is_instance =
        |ty: &&Type| matches!(ty, Type::Named(other, _) if *other == id) && layout.is_closed(ty);
    let mut used = super::border_types(rules.program).flat_map(|ty| layout.parts_of(ty));
    layout.spell(used.find(is_instance).unwrap_or(&general), &stand_ins, span)
}
