"""What a run is worth. The `scorer` reads its transcript, and has the referee judge its `submissions`."""
