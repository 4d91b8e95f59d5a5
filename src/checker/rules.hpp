// Checking one piece of a proof.
#pragma once

#include <cstddef>

#include "question.hpp"

namespace checker {

// A path has two numbers for each of its pairs.
struct Paths {
    List started_from;
    std::vector<List> deferred;
};

// Throws std::invalid_argument, with the cause, unless every instruction of the piece is allowed.
Paths check_piece(const Question& question, const unsigned char* bytes, std::size_t length);

}  // namespace checker
