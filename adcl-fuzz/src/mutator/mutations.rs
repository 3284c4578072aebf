//! The mutations, with their weights. There is one table for each kind of thing that is changed.
//!
//! A change starts at the whole input. At each level it draws a row, which either changes that level
//! or goes on to one of its parts. The *donor* is the same part of another input of the corpus.
//! An even choice between two ways has no table: a character, for one, is steered or replaced.
//!
//! docs/native-search.md says how to add a row.

use super::table::tables;

tables! {
    /// Of the input of a call sequence. `calls.rs` applies them.
    OfCalls {
        ChangeConstructor: 1,
        ChangeSteps: 3,
    }

    /// Of one call. `calls.rs` applies them.
    OfCall {
        /// Calls any function that can stand here, on new arguments.
        Replace: 1,
        ChangeArgument: 7,
    }

    /// Of a list of method calls. `calls.rs` applies them.
    OfSteps {
        Insert: 3,
        Remove: 1,
        Duplicate: 1,
        /// Puts a loop around some steps.
        Repeat: 1,
        InsertFromDonor: 1,
        /// Changes a call, or the count or the body of a loop.
        ChangeStep: 7,
    }

    /// Of a value that calls make. `made.rs` applies them.
    OfMade {
        /// Passes the value to a function that gives another, as the methods of a builder do.
        PassOn: 1,
        /// Changes its constructor's call or its steps.
        ChangeCalls: 5,
    }

    /// Of a value of an enum. `values.rs` applies them.
    OfVariant {
        Replace: 1,
        ChangeField: 4,
    }

    /// Of one field of a value, or one argument of a call. `values.rs` applies them.
    OfField {
        TakeFromDonor: 1,
        Replace: 1,
        /// Makes it equal to another field of the same type.
        CopySibling: 2,
        Change: 20,
    }

    /// Of a sequence, which is a list of runs. `sequences.rs` applies them.
    ///
    /// On a run that repeats already, `RepeatPart` and `JoinDonor` change its count too. A row that
    /// does not apply to the run changes its elements.
    OfRuns {
        RepeatPart: 2,
        /// Two inputs that each reach something may reach more as one.
        JoinDonor: 1,
        ChangeCount: 3,
        /// Cuts or fills it to a length that the code has compared with something.
        SteerLength: 1,
        /// Writes out a short repetition, so that its rounds can differ.
        Unroll: 1,
        RemoveRun: 1,
        ChangeElements: 15,
    }

    /// Of the elements of one run. `sequences.rs` applies them.
    OfElements {
        Insert: 3,
        Remove: 2,
        Truncate: 1,
        Duplicate: 1,
        Rotate: 1,
        InsertFromDonor: 1,
        TakeDonorsTail: 1,
        ChangeElement: 6,
    }

    /// Of text and bytes, half of the time in place of [`OfElements`]. `words.rs` applies them.
    OfWords {
        /// Finds one operand of a comparison, and writes the other in its place.
        SwapOperand: 3,
        InsertWord: 1,
        ReplaceWord: 2,
        InsertNumeral: 1,
        /// Overwrites bytes with an encoded integer. In text it replaces characters.
        WriteInteger: 1,
        ReplaceCharacters: 1,
        ReplaceNumeral: 3,
        /// A number often comes with a unit or a separator.
        InsertNumeralAndWord: 2,
        /// The donor may have found a value for one field of the text, and this input for another.
        TakeDonorsToken: 3,
        SteerNumeral: 2,
    }

    /// Of an integer. `scalars.rs` applies them.
    OfInteger {
        Replace: 3,
        /// Moves it so that a comparison of the last run would come out differently.
        Steer: 3,
        FlipBit: 1,
        Multiply: 1,
        Divide: 1,
        AddLittle: 1,
    }

    /// Of a repetition count. `scalars.rs` applies them.
    OfCount {
        Double: 1,
        Halve: 1,
        OneMoreOrLess: 1,
        Replace: 1,
        Steer: 2,
    }

    /// Of a float. `scalars.rs` applies them.
    OfFloat {
        Multiply: 1,
        AddLittle: 1,
        /// The next float above or below it, or its whole part.
        Neighbour: 1,
        Replace: 3,
    }
}
