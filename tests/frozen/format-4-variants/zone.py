def zone_flights(timetable, radius=8.0):
    """How many flights serve a customer within so far of the hospital, which stands at (25, 25)."""
    count = 0
    for flight in timetable.flights:
        customer = timetable.nodes[flight.customer]
        if (customer.x - 25) ** 2 + (customer.y - 25) ** 2 <= radius**2:
            count += 1
    return count


measures = [zone_flights]
