! Writes the samples from Fortran: gfortran make.f90 && ./a.out (they were made with 12.2).
program samples
  implicit none
  integer :: j
  double precision :: x
  complex(8) :: u
  open (1, file='fortran-es.dat')
  open (2, file='fortran-pairs.dat')
  open (3, file='fortran-list.dat')
  do j = 0, 15
    x = -4 + j/2d0
    u = exp(-20*x**2)*(1d0, -0.5d0)
    write (1, '(3ES24.15)') x, u
    write (2, '(D23.15, " (", D23.15, ",", D23.15, ")")') x, u
    write (3, *) x, u
  end do
end program
