module Functional

let mutable calls = 0

let rec isEven (n: int) =
    calls <- calls + 1
    if n = 0 then true else isOdd (n - 1)

and isOdd (n: int) =
    calls <- calls + 1
    if n = 0 then false else isEven (n - 1)

let rec ping<'T> (value: 'T) (n: int) : 'T =
    calls <- calls + 1
    if n = 0 then value else pong value (n - 1)

and pong<'T> (value: 'T) (n: int) : 'T =
    calls <- calls + 1
    if n = 0 then value else ping value (n - 1)

let rec sum (items: int list) =
    calls <- calls + 1
    match items with
    | [] -> 0
    | head :: tail -> head + sum tail

let rec depth (n: int) (next: int -> int) = if n = 0 then next 0 else depth (n - 1) (fun below -> next (below + 1))

let rec leaves n = seq { if n = 0 then yield 1 else for _ in 1..2 do yield! leaves (n - 1) }

let rec countdown n = task {
    do! System.Threading.Tasks.Task.Yield()
    if n = 0 then return 0 else
        let! below = countdown (n - 1)
        return below + 1 }

[<EntryPoint>]
let main arguments =
    let times = int arguments[0]
    printfn "%b %s %d" (isEven times) (ping "same" 7) (sum [ 1; 2; 3 ])
    printfn "%d %d %d" (depth (times / 10) id) (Seq.sum (leaves 3)) (countdown 3).Result
    printfn "%d" calls
    0
