% What benches/relations.rs measures, in SWI-Prolog: swipl -O -g main -t halt access.pl -- FOLDER
% Both start from rows of strings in memory.
:- dynamic member_of/2, inside/2, viewer/2, banned/2.
:- table group_of/2, folder_of/2.

group_of(Who, Group) :- member_of(Who, Group).
group_of(Who, Group) :- group_of(Who, Inner), member_of(Inner, Group).
folder_of(Item, Folder) :- inside(Item, Folder).
folder_of(Item, Folder) :- folder_of(Item, Inner), inside(Inner, Folder).
may(User, Document) :-
    once((folder_of(Document, F), viewer(F, G), group_of(User, H), H == G)),
    \+ (folder_of(Document, E), banned(E, B), group_of(User, C), C == B).

rows(Folder, Name, Rows) :-
    format(string(Path), "~w/~w.facts", [Folder, Name]), read_file_to_string(Path, Text, []),
    split_string(Text, "\n", "", Lines), findall(A-B, (member(Line, Lines), split_string(Line, "\t", "", [A, B])), Rows).

each(Rows, X, Y, Goal) :- forall(member(A-B, Rows), (atom_string(X, A), atom_string(Y, B), Goal)).

granted(Requests, Count) :-
    aggregate_all(count, (member(A-B, Requests), atom_string(X, A), atom_string(Y, B), abolish_all_tables, may(X, Y)), Count).

resident(Bytes) :-
    read_file_to_string('/proc/self/statm', Text, []), split_string(Text, " ", "", [_, Pages|_]),
    number_string(Count, Pages), Bytes is Count * 4096.

timed(Name, Count, Goal) :- get_time(Start), once(Goal), get_time(End), Each is (End - Start) / Count, format("~w ~e~n", [Name, Each]).

main :-
    current_prolog_flag(argv, [Folder]),
    maplist(rows(Folder), [member, inside, viewer, banned, request, change], [Members, Inside, Viewers, Bans, Requests, Changes]),
    length(First, 10), append(First, _, Requests), length(Requests, Checks), length(Changes, Count),
    granted(First, _), garbage_collect, resident(Before),
    timed(load, 1, (each(Members, X, Y, assertz(member_of(X, Y))), each(Inside, X, Y, assertz(inside(X, Y))),
                    each(Viewers, X, Y, assertz(viewer(X, Y))), each(Bans, X, Y, assertz(banned(X, Y))), granted(First, _))),
    resident(After), Memory is After - Before, format("memory ~w~n", [Memory]),
    timed(insert, Count, each(Changes, X, Y, assertz(member_of(X, Y)))),
    timed(remove, Count, each(Changes, X, Y, retract(member_of(X, Y)))),
    timed(check, Checks, granted(Requests, Granted)), format("granted ~w~n", [Granted]).
