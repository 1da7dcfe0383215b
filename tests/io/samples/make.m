% Writes the samples from Octave: octave make.m (they were made with 7.3).
save_header_format_string("# Created by Octave");
x = -4:0.5:3.5;
u = ones(size(x));
captures_u = @(t) u * t;
captures_a_handle = @(t) captures_u(t) + x;
u = (2 + sin(pi * x / 4)) .* exp(1i * pi * x / 4);
named_handle = @sin;
empty = [];
empty_3d = zeros(0, 3, 2);
laplacian = speye(16);
words = "a\n# name: u\n# type: scalar\n1";
cells = {1, "a"; [1 2 3], {}};
settings.mu = -1;
settings.flags = uint8(7);
save -text octave.txt x u captures_u captures_a_handle named_handle empty empty_3d laplacian words cells settings
save -hdf5 octave.h5 x u captures_u captures_a_handle named_handle empty empty_3d laplacian words cells settings
save -v7 octave.mat x u empty empty_3d laplacian words cells settings
save -v4 octave-v4.mat x u laplacian
save -zip octave.txt.gz x u
dlmwrite("octave.csv", [x.' u.'], "precision", 17);
table = [x; real(u); imag(u)];
save -ascii -double octave-rows.txt table
